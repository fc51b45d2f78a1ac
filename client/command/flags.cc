#include "client/command/flags.h"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <charconv>
#include <cmath>
#include <limits>

#include "client/command/display/console.h"
#include "client/command/help.h"

namespace invsort::cli {
namespace {

// Adds options under one heading of --help.
class Section {
 public:
  Section(CLI::App& app, std::string heading) : app_(app), heading_(std::move(heading)) {}

  CLI::Option* Switch(const std::string& name, bool& value, const std::string& help) {
    return app_.add_flag(name, value, help)->option_text(" ")->group(heading_);
  }

  template <typename Target>
  CLI::Option* Text(const std::string& name, const std::string& kind, Target& value,
                    const std::string& help) {
    return Add(name, kind, help, [name, &value](const std::string& text) {
      // An unset shell variable must not lift a budget or skip a check.
      if (text.empty()) throw CLI::ValidationError(name + " needs a value that is not empty");
      value = text;
    });
  }

  CLI::Option* List(const std::string& name, const std::string& kind,
                    std::vector<std::string>& values, const std::string& help) {
    return app_.add_option(name, values, help)
        ->allow_extra_args(false)
        ->option_text(kind)
        ->group(heading_);
  }

  // CLI11's own conversion would read 010 as eight, and -1 as the greatest number.
  template <typename Number, typename Target>
  CLI::Option* Whole(const std::string& name, Number least, Target& value,
                     const std::string& help) {
    return Add(name, "N", help, [name, least, &value](const std::string& text) {
      const auto number = Parse<Number>(text);
      if (!number || *number < least) {
        throw CLI::ValidationError(name + " needs a whole number from " + std::to_string(least) +
                                   " to " + std::to_string(std::numeric_limits<Number>::max()) +
                                   ", not \"" + text + "\"");
      }
      value = Number{*number};
    });
  }

  CLI::Option* Seconds(const std::string& name, const std::function<void(double)>& set,
                       const std::string& help) {
    return Add(name, "SECONDS", help, [name, set](const std::string& text) {
      const auto seconds = Parse<double>(text);
      if (!seconds || !(*seconds >= 0.001 && *seconds <= 1e9)) {
        throw CLI::ValidationError(name + " needs a number of seconds above 0, not \"" + text +
                                   "\"");
      }
      set(*seconds);
    });
  }

 private:
  template <typename Number>
  static std::optional<Number> Parse(const std::string& text) {
    Number number = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
    if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
    return number;
  }

  CLI::Option* Add(const std::string& name, const std::string& kind, const std::string& help,
                   const std::function<void(const std::string&)>& set) {
    return app_.add_option_function<std::string>(name, set, help)
        ->option_text(kind)
        ->group(heading_);
  }

  CLI::App& app_;
  std::string heading_;
};

auto Into(std::chrono::milliseconds& duration) {
  return [&duration](double seconds) {
    duration = std::chrono::milliseconds(std::llround(1000 * seconds));
  };
}

void AddServerFlags(CLI::App& app, ServerFlags& flags) {
  Section add(app, "Server (by default a private one, with a store in your state folder)");
  ServerOptions& options = flags.options;
  auto* server = add.Text("--server", "ADDRESS", options.address, "HOST:PORT or unix:PATH");
  // The refusal does not quote the URL, which may hold a password.
  const auto not_url = [](const std::string& text) {
    return text.find("://") == std::string::npos
               ? ""
               : "give a file; for PostgreSQL, run invsort-server on it and give --server";
  };
  add.Text("--store", "PATH", flags.store, "The private server's store")
      ->check(not_url)
      ->excludes(server);
  for (CLI::Option* option : {
           add.Switch("--tls", options.tls, "Use TLS, trusting the system's authorities"),
           add.Text("--tls-ca", "FILE", options.tls_ca, "Use TLS, trusting this authority"),
           add.Text("--tls-cert", "FILE", options.tls_certificate, "A client certificate"),
           add.Text("--tls-key", "FILE", options.tls_key, "Its key"),
           add.Text("--token-file", "FILE", options.token_file,
                    "Holds the bearer token; otherwise $INVSORT_TOKEN does"),
       }) {
    option->needs(server);
  }
  if (app.get_name() != "sort") return;
  add.Seconds("--reconnect-timeout", Into(options.reconnect_timeout),
              "Give up on a lost server after this long (600)");
  add.Seconds("--heartbeat", Into(options.heartbeat_interval),
              "The longest silence on the stream (15)");
}

void AddOracleFlags(CLI::App& app, OracleFlags& flags) {
  Section add(app, "Oracle (one of --by, --oracle and --ask)");
  auto* by = add.Text("--by", "COLUMN", flags.by, "Compare the values of this column");
  auto* program = add.Text("--oracle", "COMMAND", flags.command, "Ask a program, in JSON Lines");
  add.Whole("--parallel", 1U, flags.parallel, "Questions that the program has at once (1)")
      ->needs(program);
  add.Seconds(
         "--timeout", [&flags](double seconds) { flags.timeout_seconds = seconds; },
         "Stop if the program answers nothing for this long")
      ->needs(program);
  auto* ask = add.Switch("--ask", flags.ask, "Ask the person at this terminal");
  add.Text("--question", "TEXT", flags.question, "What to ask them; their choice comes first")
      ->needs(ask);
  by->excludes(program, ask);
  program->excludes(ask);
}

void AddPriceFlags(CLI::App& app, SortFlags& flags) {
  Section add(app, "Prices (by default one class, and 1 a question)");
  add.Text("--class", "COLUMN", flags.class_column, "The column that gives each row's class");
  auto* price = add.List("--price", "PAIR=AMOUNT", flags.prices.flags,
                         "cross=1, same=20, A:B=0.5, A:A=forbidden, or one AMOUNT for all");
  auto* file = add.Text("--prices", "FILE", flags.prices.file, "A table of prices");
  auto* currency = add.Text("--currency", "NAME", flags.currency, "Such as USD or minutes");
  add.Text("--price-list", "NAME", flags.price_list, "One of the server's price lists")
      ->excludes(price, file, currency);
  add.Text("--budget", "AMOUNT", flags.budget, "Pause rather than spend more than this in all");
}

void AddJobFlags(CLI::App& app, SortFlags& flags) {
  Section add(app, "Job");
  add.Whole("--top", 1U, flags.top, "Pay for and print only the first N rows");
  add.Switch("--reverse", flags.reverse, "Greatest first");
  add.Switch("--rank", flags.rank, "Add a rank column that shows ties and unordered runs");
  add.Text("--report", "FILE", flags.report, "Write the cost report there, as JSON");
  add.Text("--strategy", "tuned|paper", flags.strategy, "The lowest bill, or the proved bound")
      ->check(CLI::IsMember({"tuned", "paper"}));
  add.Whole("--seed", std::uint64_t{0}, flags.seed, "The same seed asks the same questions");
  add.Text("--label", "TEXT", flags.label, "Text by which auditors find the job");
  auto* fresh = add.Switch("--fresh", flags.fresh, "Start anew instead of continuing");
  add.Switch("--undo", flags.undo, "Take back the last answer, then continue")
      ->excludes(fresh, app.get_option("--by"));
}

void AddFileFlags(CLI::App& app, SortFlags& flags) {
  Section add(app, "File (by default worked out from it)");
  add.Text("--format", "FORMAT", flags.read.format, "csv, tsv, jsonl or list");
  add.Text("--delimiter", "CHARACTER", flags.read.delimiter, "Or tab, comma, semicolon or pipe");
  add.Text("--encoding", "NAME", flags.read.encoding, "Such as windows-1250");
  auto* line = add.Whole("--header-line", 1U, flags.read.header_line, "Where the header is");
  add.Switch("--no-header", flags.read.no_header, "The columns are named 1, 2, ...")
      ->excludes(line);
  add.Whole("--max-line-bytes", std::size_t{1}, flags.read.max_line_bytes,
            "The longest row (16 MiB)");
  for (CLI::Option* option : {
           add.Text("--key-type", "TYPE", flags.keys.type, "number, date, text or alphabetical"),
           add.Text("--decimal-mark", "MARK", flags.keys.decimal_mark, "point or comma"),
           add.Text("--date-order", "ORDER", flags.keys.date_order, "dmy, mdy or ymd"),
       }) {
    option->needs(app.get_option("--by"));
  }
}

void AddSortFlags(CLI::App& app, SortFlags& flags) {
  app.add_option("FILE", flags.file, "CSV, TSV, JSON Lines or a list; - or none: standard input")
      ->option_text(" ");
  AddOracleFlags(app, flags.oracle);
  AddPriceFlags(app, flags);
  AddJobFlags(app, flags);
  AddFileFlags(app, flags);
}

void AddAuditFlags(CLI::App& app, Flags& flags) {
  auto* job = app.add_option("JOB", flags.job_id, "The job's id")->option_text(" ");
  Section add(app, "Options");
  add.Text("--report", "FILE", flags.audit.report, "Hold the ledger to this report of the sort's");
  add.Text("--head", "HASH", flags.audit.head, "Hold the ledger to this head");
  auto* to = add.Text("--export", "FILE", flags.audit.export_to, "Also save the ledger there");
  add.Text("--ledger", "FILE", flags.audit.ledger, "Check an exported ledger, with no server")
      ->excludes(job, to);
}

void AddJobsFlags(CLI::App& app, JobsFlags& flags) {
  Section add(app, "Options");
  add.Text("--state", "STATE", flags.state,
           "running, detached, budget_exhausted, completed or cancelled");
  add.Text("--label", "TEXT", flags.label, "Only jobs with exactly this label");
  add.Text("--tenant", "NAME", flags.tenant, "Only this tenant's");
  add.Text("--since", "TIME", flags.since, "Started then or later: 2026-01-31, or RFC 3339");
  add.Text("--until", "TIME", flags.until, "Started before then");
  add.Whole("--limit", 0U, flags.limit, "The most to list (50); 0: all");
}

void AddCommands(CLI::App& app, Flags& flags) {
  const auto add = [&app](const char* name, const char* summary, const char* examples) {
    return app.add_subcommand(name, summary)->footer(examples);
  };
  auto* sort = add("sort", "Sort a file's rows at close to the lowest bill", kSortHelp);
  auto* quote = add("quote", "Estimate the bill, asking no question", kQuoteHelp);
  auto* audit = add("audit", "Check a job's ledger without trusting the server", kAuditHelp);
  auto* jobs = add("jobs", "List jobs, newest first", kJobsHelp);
  auto* show = add("show", "Show one job and its bill", kShowHelp);
  auto* cancel = add("cancel", "Stop a job for good; its ledger stays", kCancelHelp);

  for (CLI::App* command : {sort, quote}) AddSortFlags(*command, flags.sort);
  Section(*quote, "Options")
      .List("--size", "[CLASS=]COUNT", flags.sort.sizes, "A class's size, in place of a file")
      ->excludes(quote->get_option("FILE"), quote->get_option("--class"));
  AddAuditFlags(*audit, flags);
  AddJobsFlags(*jobs, flags.jobs);
  for (CLI::App* command : {show, cancel}) {
    command->add_option("JOB", flags.job_id, "The job's id")->required()->option_text(" ");
  }
  for (CLI::App* command : {quote, jobs, show, cancel}) {
    command->add_flag("--json", flags.json, "Print JSON, with the proto's field names");
  }
  for (CLI::App* command : {sort, quote, audit, jobs, show, cancel}) {
    AddServerFlags(*command, flags.server);
  }
  audit->get_option("--ledger")->excludes("--server", "--store");
}

}  // namespace

Flags ParseFlags(int argc, const char* const* argv) {
  Flags flags;
  CLI::App app("Sorts items whose comparisons cost money.", "invsort");
  app.get_formatter()->column_width(31);
  app.set_version_flag("--version", "invsort " INVSORT_VERSION);
  app.require_subcommand(0, 1);
  AddCommands(app, flags);
  app.footer(kMainHelp);
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& request) {
    std::ostringstream text;
    app.exit(request, text);
    Print(text.str());
    throw Failure(Exit::kOk, "");
  } catch (const CLI::ParseError& error) {
    const auto chosen = app.get_subcommands();
    const std::string command = chosen.empty() ? "" : chosen.front()->get_name() + " ";
    throw Failure(Exit::kBadInput,
                  std::string(error.what()) + ". See invsort " + command + "--help.");
  }
  if (app.get_subcommands().empty()) {
    std::cerr << app.help();
    throw Failure(Exit::kBadInput, "");
  }
  flags.command = app.get_subcommands().front()->get_name();
  return flags;
}

}  // namespace invsort::cli
