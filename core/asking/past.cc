#include "core/asking/past.h"

#include <algorithm>
#include <span>

#include "absl/container/flat_hash_map.h"

namespace invsort::core {

void Past::AnswerRound() {
  if (handed_over_) return;
  const std::span<const Question> round = asker_.questions();
  for (std::size_t next = 0; next < round.size() && !log_.empty();) {
    const auto front = log_.Front();
    const std::size_t most = std::min(front.size(), round.size() - next);
    std::size_t taken = 0;
    for (; taken < most; ++taken, ++next) {
      const AnswerLog::Entry entry = front[taken];
      if (entry.left() != round[next].left || entry.right() != round[next].right) break;
      asker_.Answer(next, entry.ordering());
    }
    log_.Pop(taken);
    if (taken < most) break;
  }
  if (asker_.unanswered() == 0) return;
  HandOver();
  asker_.KeepWanted();
}

void Past::HandOver() {
  handed_over_ = true;
  if (log_.empty()) return;
  // The round was made without them, so those that belong to it answer it. Only AnswerRound()
  // has answered any of it, and so the unanswered questions are its last.
  const std::span<const Question> round = asker_.questions();
  absl::flat_hash_map<std::uint64_t, std::size_t> places;
  for (std::size_t i = round.size() - asker_.unanswered(); i < round.size(); ++i) {
    places.emplace(PairKey(round[i].left, round[i].right), i);
  }
  log_.Drain([&](std::span<const AnswerLog::Entry> entries) {
    for (const AnswerLog::Entry entry : entries) {
      const auto place = places.extract(PairKey(entry.left(), entry.right()));
      if (place.empty()) {
        asker_.Know(entry.left(), entry.right(), entry.ordering());
      } else {
        const bool same_way = round[place.mapped()].left == entry.left();
        asker_.Answer(place.mapped(), same_way ? entry.ordering() : Reverse(entry.ordering()));
      }
    }
  });
}

}  // namespace invsort::core
