invsort_library(invsort_jobs OPTIMIZE 2
  SOURCES admission.cc commits.cc history.cc job.cc judge_roll.cc meter.cc new_answers.cc notices.cc
          open_questions.cc parse.cc quota.cc quote.cc report.cc result_reader.cc run.cc
          stored_job.cc terms.cc
  PUBLIC invsort_core invsort_messages invsort_store absl::flat_hash_map absl::flat_hash_set
  PRIVATE absl::str_format)
