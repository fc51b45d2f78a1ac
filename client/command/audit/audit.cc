#include "client/command/audit/audit.h"

#include <google/protobuf/util/json_util.h>

#include <filesystem>
#include <fstream>
#include <sstream>

#include "absl/strings/ascii.h"
#include "client/command/audit/auditor.h"
#include "client/command/audit/export.h"
#include "client/command/display/console.h"
#include "client/command/jobs/audit_service.h"

namespace invsort::cli {
namespace {

using Extent = Claim::Extent;

Claim ClaimOfHead(const std::string& text) {
  const std::string head = absl::AsciiStrToLower(text);
  if (head.size() != 64 || head.find_first_not_of("0123456789abcdef") != std::string::npos) {
    throw Failure(Exit::kBadInput, "--head needs the 64 hexadecimal digits of a ledger's head.");
  }
  Claim claim{"--head", Extent::kHead, {}};
  claim.result.mutable_report()->set_ledger_head(head);
  return claim;
}

Claim ClaimOfReport(const std::string& path) {
  const std::ifstream file(path);
  if (!file) {
    const std::string cause = internal::LastError();
    throw Failure(Exit::kBadInput, "Cannot read " + path + ": " + cause + ".");
  }
  std::ostringstream json;
  json << file.rdbuf();
  google::protobuf::util::JsonParseOptions options;
  options.ignore_unknown_fields = true;
  Claim claim{path, Extent::kReport, {}};
  v1::CostReport& report = *claim.result.mutable_report();
  if (!google::protobuf::util::JsonStringToMessage(json.str(), &report, options).ok() ||
      report.ledger_head().empty()) {
    throw Failure(Exit::kBadInput, path + " is not a report that invsort sort --report wrote.");
  }
  return claim;
}

// A job with no result yet has only its totals to show.
Claim ClaimOfResult(const std::string& whose, v1::Result result) {
  if (result.state() == v1::JOB_STATE_UNSPECIFIED) {
    return {whose + " bill so far", Extent::kTotals, std::move(result)};
  }
  return {whose + " result", Extent::kResult, std::move(result)};
}

std::vector<std::string> AuditFile(const std::string& path, std::vector<Claim> claims) {
  ExportReader reader(path);
  claims.push_back(ClaimOfResult("the exported", reader.ReadResult()));
  Auditor auditor(std::move(claims));
  for (std::string record, hash; reader.ReadRecord(record, hash);) auditor.Add(record, hash);
  return auditor.Finish();
}

void RefuseToOverwrite(const std::string& target, const std::string& needed) {
  std::error_code absent;
  if (std::filesystem::equivalent(target, needed, absent)) {
    throw Failure(Exit::kBadInput, "--export would overwrite " + needed + ". Name another file.");
  }
}

std::vector<std::string> AuditJob(const Flags& flags, const std::string& job_id,
                                  std::vector<Claim> claims) {
  const ServerFlags server = LocateJob(flags.server, job_id);
  const AuditService service(server);
  // Both before the ledger, which only grows, so that it reaches their heads.
  v1::Result totals;
  *totals.mutable_report() = service.GetJob(job_id).report();
  totals.mutable_report()->set_job_id(job_id);  // so that another job's ledger cannot stand in
  std::optional<v1::Result> result = service.GetResult(job_id);
  if (result) claims.push_back(ClaimOfResult("the server's", totals));

  const std::string& path = flags.audit.export_to;
  if (!path.empty()) {
    // Whole before it is checked: a ledger that fails is the one most worth keeping.
    RefuseToOverwrite(path, server.store);
    RefuseToOverwrite(path, flags.audit.report);
    ExportWriter writer(path, result ? *result : totals);
    service.ReadLedger(job_id,
                       [&](const auto& record, const auto& hash) { writer.Add(record, hash); });
    writer.Close();
    Say("Exported to " + path + ".");
    return AuditFile(path, std::move(claims));
  }
  claims.push_back(ClaimOfResult("the server's", result ? *std::move(result) : totals));
  Auditor auditor(std::move(claims));
  service.ReadLedger(job_id,
                     [&](const auto& record, const auto& hash) { auditor.Add(record, hash); });
  return auditor.Finish();
}

}  // namespace

void RunAudit(const Flags& flags) {
  std::vector<Claim> claims;
  std::string job_id = flags.job_id;
  if (!flags.audit.report.empty()) {
    claims.push_back(ClaimOfReport(flags.audit.report));
    if (job_id.empty()) job_id = claims.back().result.report().job_id();
  }
  if (!flags.audit.head.empty()) claims.push_back(ClaimOfHead(flags.audit.head));
  if (job_id.empty() && flags.audit.ledger.empty()) {
    throw Failure(Exit::kBadInput, "Name a job, its --report, or an exported --ledger.");
  }
  const bool anchored = !claims.empty();
  try {
    PrintLines(flags.audit.ledger.empty() ? AuditJob(flags, job_id, std::move(claims))
                                          : AuditFile(flags.audit.ledger, std::move(claims)));
  } catch (const Finding& finding) {
    throw Failure(Exit::kAuditFailed, std::string("Audit failed. ") + finding.what());
  }
  if (!anchored) {
    Say("The head came with the ledger. To rule out a rewrite of both, add --report or --head "
        "from the time of the sort.");
  }
}

}  // namespace invsort::cli
