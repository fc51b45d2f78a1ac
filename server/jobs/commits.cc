#include "server/jobs/commits.h"

#include <algorithm>
#include <map>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_cat.h"
#include "server/base/status.h"

namespace invsort::server {
namespace {

template <typename... Words>
absl::Status BadBrought(const Words&... words) {
  return absl::InvalidArgumentError(absl::StrCat("brought: ", words...));
}

// A record names its own judges and no others, and numbers them as they appear in it.
Answers WithOwnJudges(std::span<const Entry> entries, const JudgeRoll& roll) {
  Answers answers{.entries = {entries.begin(), entries.end()}};
  absl::flat_hash_map<core::JudgeId, std::uint16_t> places;
  for (Entry& entry : answers.entries) {
    if (entry.judge == 0) continue;
    const auto [place, is_new] = places.try_emplace(entry.judge, places.size() + 1);
    if (is_new) answers.judges.push_back(roll.names()[entry.judge - 1]);
    entry.judge = place->second;
  }
  return answers;
}

}  // namespace

CommitMaker::CommitMaker(const JobRow& job, const JobTerms& terms, absl::Time now)
    : job_(job), terms_(terms) {
  commit_.time = now;
  commit_.round = job.rounds;
}

Commit CommitMaker::Of(std::uint64_t round, const NewAnswers& answers, const JudgeRoll& roll) {
  commit_.declined_count =
      std::ranges::count(answers.entries, core::Ordering::kDeclined, &Entry::ordering);
  commit_.round = std::max(round, job_.rounds);  // a retraction sends the engine back
  AddSpends(answers, roll);
  AddEntries(answers.entries, roll);
  return std::move(commit_);
}

Commit CommitMaker::Of(const FailedAttempt& attempt) {
  FailedAttempt stored = attempt;
  stored.round = commit_.round = std::max(attempt.round, job_.rounds);
  const core::Question& question = attempt.question;
  const auto [a, b] = ClassPair::Of(terms_.sort, question.left, question.right);
  commit_.spends = {
      {{a, b, question.phase, 0, attempt.charge}, terms_.classes[a], terms_.classes[b]}};
  if (!attempt.judge.empty()) commit_.judges = {{attempt.judge, 0, attempt.charge}};
  commit_.failed_attempt_count = 1;
  Add({commit_.time, std::move(stored)});
  return std::move(commit_);
}

Commit CommitMaker::Of(std::span<const Retraction> retractions) {
  commit_.retraction_count = retractions.size();
  for (const Retraction& retraction : retractions) Add({commit_.time, retraction});
  return std::move(commit_);
}

Commit CommitMaker::Of(std::uint64_t round, std::span<const core::Question> questions) {
  commit_.round = std::max(round, job_.rounds);
  while (!questions.empty()) {
    const auto part = questions.first(std::min(questions.size(), kMaxRecordEntries));
    Add({commit_.time, Questions{commit_.round, {part.begin(), part.end()}}});
    questions = questions.subspan(part.size());
  }
  return std::move(commit_);
}

absl::StatusOr<Commit> CommitMaker::Of(const v1::BroughtAnswers& brought) {
  const int count = brought.left_size();
  if (brought.right_size() != count || brought.orderings_size() != count ||
      (!brought.judges().empty() && brought.judges_size() != count)) {
    return BadBrought("the columns differ in length.");
  }
  JudgeRoll roll;
  std::vector<Entry> entries;
  for (int i = 0; i < count; ++i) {
    Entry entry{brought.left(i), brought.right(i)};
    if (entry.left == entry.right || std::max(entry.left, entry.right) >= job_.item_count) {
      return BadBrought("answer ", i, " compares items ", entry.left, " and ", entry.right,
                        ", which are not two of the job's ", job_.item_count, ".");
    }
    if (brought.orderings(i) < v1::ORDERING_LESS || brought.orderings(i) > v1::ORDERING_DECLINED) {
      return BadBrought("answer ", i, " has no ordering.");
    }
    entry.ordering = static_cast<core::Ordering>(brought.orderings(i));
    entry.source = Source::kBrought;
    if (!brought.judges().empty()) {
      INVSORT_ASSIGN_OR_RETURN(entry.judge, roll.Enrol(brought.judges(i)));
    }
    entries.push_back(entry);
    if (entries.size() == kMaxRecordEntries) AddEntries(std::exchange(entries, {}), roll);
  }
  AddEntries(entries, roll);
  return std::move(commit_);
}

void CommitMaker::AddEntries(std::span<const Entry> entries, const JudgeRoll& roll) {
  while (!entries.empty()) {
    const auto part = entries.first(std::min(entries.size(), kMaxRecordEntries));
    const Answers named = roll.names().empty() ? Answers() : WithOwnJudges(part, roll);
    const AnswersView answers{commit_.round, named.judges.empty() ? part : named.entries,
                              named.judges};
    AddBytes(
        EncodeAnswers(commit_.time, answers, std::max(VersionFor(answers), VersionFor(terms_))));
    entries = entries.subspan(part.size());
  }
}

void CommitMaker::Add(Record record) {
  record.version = std::max(record.version, VersionFor(terms_));
  AddBytes(EncodeRecord(record));
}

void CommitMaker::AddBytes(std::string bytes) {
  const Hash hash = Chain(commit_.records.empty() ? job_.head : commit_.records.back().hash, bytes);
  commit_.records.push_back({job_.record_count + commit_.records.size(), std::move(bytes), hash});
}

void CommitMaker::AddSpends(const NewAnswers& answers, const JudgeRoll& roll) {
  absl::flat_hash_map<int, Spend> sums;
  std::map<core::JudgeId, JudgeSpend> judges;
  Spend* latest = nullptr;  // most answers add to the same sum as the one before
  for (std::size_t i = 0; i < answers.entries.size(); ++i) {
    const Entry& entry = answers.entries[i];
    const auto [a, b] = answers.classes[i];
    if (latest == nullptr || latest->class_a != a || latest->class_b != b ||
        latest->phase != entry.phase) {
      const int key = a << 16 | b << 8 | static_cast<int>(entry.phase);
      latest = &sums.try_emplace(key, Spend{a, b, entry.phase}).first->second;
    }
    ++latest->question_count;
    latest->cost += entry.charge;
    if (entry.judge == 0) continue;
    ++judges[entry.judge].question_count;
    judges[entry.judge].cost += entry.charge;
  }
  for (const auto& [key, sum] : sums) {
    commit_.spends.push_back({sum, terms_.classes[sum.class_a], terms_.classes[sum.class_b]});
  }
  for (const auto& [judge, sum] : judges) {
    commit_.judges.push_back({roll.names()[judge - 1], sum.question_count, sum.cost});
  }
}

void Apply(const Commit& commit, JobRow& job) {
  for (const NamedSpend& named : commit.spends) {
    job.total_cost += named.spend.cost;
    job.question_count += named.spend.question_count;
  }
  job.retraction_count += commit.retraction_count;
  job.declined_count += commit.declined_count;
  job.failed_attempt_count += commit.failed_attempt_count;
  job.rounds = commit.round;
  job.record_count += commit.records.size();
  job.head = commit.records.back().hash;
  job.update_time = commit.time;
}

}  // namespace invsort::server
