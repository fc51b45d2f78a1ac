// The examples that end each page of --help.
#pragma once

namespace invsort::cli {

inline constexpr const char* kMainHelp = R"(Examples:
  invsort sort elements.csv --by melting_point_c --class kind --price cross=1 --price same=20
  invsort sort names.txt --ask
  invsort quote essays.csv --class author --price cross=0.002 --price same=0.05
  invsort sort --help

Exit status:
  0 done            3 budget exhausted      6 access denied   130 interrupted
  1 other failure   4 the oracle failed     7 job cancelled   141 closed pipe
  2 bad input       5 server unreachable    8 audit failed)";

inline constexpr const char* kSortHelp = R"(Examples:
  invsort sort elements.csv --by melting_point_c --class kind --price cross=1 --price same=20
  invsort sort essays.jsonl --oracle 'python3 judge.py' --parallel 8 --price 0.002 --budget 5
  invsort sort names.txt --ask --question 'Which name is better?' --top 3 --rank
  invsort sort essays.jsonl --oracle 'python3 judge.py' --strategy robust --budget 500 --reuse
  invsort sort names.txt --answers votes.csv --strategy robust --budget 0 --rank

The rows go to standard output, and the bill to standard error. If a sort stops for any reason,
the same command continues it from the answers so far. Only a question that the oracle was working
on when the command was killed is asked again.)";

inline constexpr const char* kQuoteHelp = R"(Examples:
  invsort quote elements.csv --class kind --price cross=1 --price same=20
  invsort quote --size draft=40000 --size final=10000 --price cross=0.002 --price same=0.05
  invsort quote essays.jsonl --strategy robust --price 0.002)";

inline constexpr const char* kAuditHelp = R"(Examples:
  invsort audit JOB --report bill.json
  invsort audit JOB --server ledger.example:50051 --tls --export job.ledger
  invsort audit --ledger job.ledger --report bill.json)";

inline constexpr const char* kJobsHelp = R"(Examples:
  invsort jobs
  invsort jobs --server localhost:50051 --state budget_exhausted --since 2026-01-01 --json)";

inline constexpr const char* kShowHelp = R"(Examples:
  invsort show JOB
  invsort show JOB --server localhost:50051 --json)";

inline constexpr const char* kCancelHelp = R"(Examples:
  invsort cancel JOB
  invsort cancel JOB --server localhost:50051 --json)";

inline constexpr const char* kStateHelp = R"(Examples:
  invsort state)";

inline constexpr const char* kForgetHelp = R"(Examples:
  invsort forget JOB
  invsort forget --before 2026-01-01
  invsort forget oracle-2

Forgetting a job deletes its journal and its private ledger, and leaves its answers for --reuse.
Forgetting an oracle deletes its jobs and its answers. Neither can be undone.)";

}  // namespace invsort::cli
