#include "core/sorting/merge.h"

#include <algorithm>
#include <array>
#include <bit>

namespace invsort::core {
namespace {

// The first stretch of a merge runs alone for this many questions, to learn the stripes' lengths.
constexpr std::size_t kPilotQuestions = 64;
// Pieces are cut to take about this many questions. One that takes twice that is cut again.
constexpr std::size_t kPieceQuestions = 160;

// What is left of each run in one piece of the merge, and what the piece has learned.
struct Piece {
  std::array<std::size_t, 2> next;
  std::array<std::size_t, 2> end;
  std::array<double, 2> mean_stripe;  // not counting a stripe's first item

  std::size_t Left(int side) const { return end[side] - next[side]; }
  std::size_t Size() const { return Left(0) + Left(1); }
};

// The search for where an item belongs in a run: after all before `low`, before all from `high` on.
struct Bounds {
  std::size_t low;
  std::size_t high;
  bool tie = false;  // it equals the item at `low`

  bool open() const { return low < high && !tie; }
};

// Asks about run[probe] and narrows `bounds`.
Task Narrow(Asker& asker, Item item, const Run& run, std::size_t probe, Bounds& bounds) {
  const Ticket ticket = asker.Ask(item, run[probe], Phase::kMerging);
  co_await asker.Answers();
  if (asker[ticket] == Ordering::kLess) bounds.high = probe;
  if (asker[ticket] == Ordering::kGreater) bounds.low = probe + 1;
  if (asker[ticket] == Ordering::kEqual) bounds = {probe, probe, true};
}

class Merger {
 public:
  Merger(Asker& asker, Run a, Run b, std::size_t keep)
      : asker_(asker),
        runs_{std::move(a), std::move(b)},
        merged_(runs_[0].size() + runs_[1].size(), kNoItem),
        keep_(keep) {}

  Task MergeInto(Run& result) {
    const auto a = static_cast<double>(runs_[0].size());
    const auto b = static_cast<double>(runs_[1].size());
    const Piece all = {{0, 0}, {runs_[0].size(), runs_[1].size()}, {a / (b + 1), b / (a + 1)}};
    co_await Work(all, asker_.terms().one_at_a_time ? kKeepAll : kPilotQuestions);
    std::erase(merged_, kNoItem);
    result = std::move(merged_);
  }

 private:
  bool Wanted(const Piece& piece) const { return piece.next[0] + piece.next[1] < keep_; }

  // An item's place in `merged_` is the number of items of both runs before it. Ties leave holes.
  void Emit(Piece& piece, int side, std::size_t until) {
    for (std::size_t& next = piece.next[side]; next < until; ++next) {
      merged_[next + piece.next[1 - side]] = runs_[side][next];
    }
  }

  // Emits the other run's next item, which belongs at `bounds` in this side's run.
  void EmitFound(Piece& piece, int side, const Bounds& bounds) {
    const int other = 1 - side;
    const Item item = runs_[other][piece.next[other]];
    Emit(piece, side, bounds.low);
    Emit(piece, other, piece.next[other] + 1);
    if (bounds.tie) asker_.groups().Merge(item, runs_[side][piece.next[side]++]);
  }

  // Merges stripe by stripe until it has asked `allowance` questions, then cuts up the rest.
  Task Work(Piece piece, std::size_t allowance) {
    const std::size_t size = piece.Size();
    std::size_t asked = 0;
    for (int side = 0; piece.Left(0) > 0 && piece.Left(1) > 0; side = 1 - side) {
      if (!Wanted(piece)) co_return;
      if (asked >= allowance) {
        const std::size_t done = size - piece.Size();
        co_await Cut(piece, kPieceQuestions * std::max(done, asked) / asked);
        co_return;
      }
      const Item item = runs_[1 - side][piece.next[1 - side]];
      const std::size_t start = piece.next[side];
      const std::size_t usual =
          std::bit_floor(std::max<std::size_t>(1, std::size_t(0.8 * piece.mean_stripe[side])));
      Bounds bounds = {start, piece.end[side]};
      for (; bounds.open(); ++asked) {
        const std::size_t passed = bounds.low - start;
        const std::size_t step = passed < 4 * usual + 2 ? usual : std::bit_floor(passed);
        const std::size_t probe = bounds.high == piece.end[side]
                                      ? std::min(bounds.low + step, bounds.high) - 1
                                      : (bounds.low + bounds.high) / 2;
        co_await Narrow(asker_, item, runs_[side], probe, bounds);
      }
      piece.mean_stripe[side] += (double(bounds.low - start) - piece.mean_stripe[side]) / 6;
      EmitFound(piece, side, bounds);
    }
    Emit(piece, 0, piece.end[0]);
    Emit(piece, 1, piece.end[1]);
  }

  // Halves the longer run of the piece until the pieces have at most `size` items.
  Task Cut(Piece piece, std::size_t size) {
    if (!Wanted(piece)) co_return;
    if (piece.Size() <= size || piece.Left(0) == 0 || piece.Left(1) == 0) {
      co_await Work(piece, 2 * kPieceQuestions);
      co_return;
    }
    const int side = piece.Left(0) < piece.Left(1) ? 0 : 1;
    const int longer = 1 - side;
    const std::size_t middle = piece.next[longer] + piece.Left(longer) / 2;
    Bounds bounds = {piece.next[side], piece.end[side]};
    for (int turn = 0; bounds.open(); ++turn) {
      std::size_t probe = (bounds.low + bounds.high) / 2;
      if (turn == 1) probe = bounds.low == piece.next[side] ? bounds.low : bounds.high - 1;
      co_await Narrow(asker_, runs_[longer][middle], runs_[side], probe, bounds);
    }
    std::array<Piece, 2> halves = {piece, piece};
    halves[0].end[side] = halves[1].next[side] = bounds.low;
    halves[0].end[longer] = halves[1].next[longer] = middle;
    EmitFound(halves[1], side, bounds);
    const auto cut = [&](std::size_t i) { return Cut(halves[i], size); };
    co_await SideBySide(asker_, 2, cut);
  }

  Asker& asker_;
  std::array<Run, 2> runs_;
  Run merged_;
  std::size_t keep_;
};

}  // namespace

Task Merge(Asker& asker, Run& run, Run other, std::size_t keep) {
  Merger merger(asker, std::move(run), std::move(other), keep);
  co_await merger.MergeInto(run);
  if (keep != kKeepAll) run.resize(GroupsHolding(asker.groups(), run, keep));
}

Task MergeAll(Asker& asker, std::vector<Run> runs, Run& merged, std::size_t keep) {
  const auto merge_pair = [&](std::size_t i) {
    return Merge(asker, runs[2 * i], std::move(runs[2 * i + 1]), keep);
  };
  while (runs.size() > 1) {
    // As in Huffman's code, a run waits while two others together are shorter.
    std::ranges::stable_sort(runs, {}, &Run::size);
    const std::size_t shortest_merged = runs[0].size() + runs[1].size();
    std::size_t pairs = 1;
    while (2 * pairs + 1 < runs.size() && runs[2 * pairs + 1].size() <= shortest_merged) ++pairs;
    co_await SideBySide(asker, pairs, merge_pair);
    for (std::size_t i = 0; i < pairs; ++i) runs[2 * i + 1].clear();
    std::erase_if(runs, [](const Run& run) { return run.empty(); });
  }
  merged = runs.empty() ? Run() : std::move(runs[0]);
}

Task MendSeam(Asker& asker, Run& run, Run other) {
  // Gallop back from the seam to where the first item of `other` belongs.
  Bounds bounds = {0, run.size()};
  while (bounds.open()) {
    const std::size_t step = std::max<std::size_t>(1, run.size() - bounds.high);
    const std::size_t probe = bounds.low == 0 ? bounds.high - std::min(step, bounds.high)
                                              : (bounds.low + bounds.high) / 2;
    co_await Narrow(asker, other.front(), run, probe, bounds);
  }
  const auto overlap_start = run.begin() + static_cast<std::ptrdiff_t>(bounds.low);
  Run overlap(overlap_start + (bounds.tie ? 1 : 0), run.end());
  if (bounds.tie) asker.groups().Merge(other.front(), *overlap_start);
  run.resize(bounds.low);
  run.push_back(other.front());
  other.erase(other.begin());
  co_await Merge(asker, overlap, std::move(other));
  run.insert(run.end(), overlap.begin(), overlap.end());
}

}  // namespace invsort::core
