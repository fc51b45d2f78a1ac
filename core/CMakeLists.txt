invsort_library(invsort_core OPTIMIZE 2
  SOURCES
    asking/answer_book.cc asking/asker.cc asking/brought.cc asking/declines.cc asking/groups.cc
    asking/past.cc asking/zeroed.cc
    backbone/backbone.cc backbone/certificate.cc backbone/placing.cc backbone/stripes.cc
    completion/completion.cc completion/known_order.cc
    completion/overlaps.cc completion/rejoining.cc completion/searches.cc
    engine.cc exact_engine.cc
    model/plan.cc
    quote/quote.cc
    report/rank_bounds.cc report/summary.cc report/yardsticks.cc
    sorting/close_pairs.cc sorting/cycles.cc sorting/ford_johnson.cc sorting/merge.cc
    sorting/pipelined_insertion.cc sorting/run.cc
    strategy/paper.cc strategy/tuned.cc
  PUBLIC absl::flat_hash_map absl::flat_hash_set absl::inlined_vector absl::int128)
# A fused multiply-add would round differently, and so ask other questions on another processor.
target_compile_options(invsort_core PRIVATE -ffp-contract=off)
# So would GCC 12's vectoriser, which skips the rounding when a double goes to a float and back.
target_compile_options(invsort_core PRIVATE -fno-tree-slp-vectorize)
add_subdirectory(robust)
