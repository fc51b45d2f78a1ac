#!/usr/bin/env bash
# run.sh BUILD [SECONDS [TARGET...]]: runs the fuzz targets one after another. Use ./run fuzz.
# Without SECONDS, each makes a fixed number of runs from its seeds alone, as in CI. With SECONDS,
# each adds to a corpus that is kept in BUILD.
set -euo pipefail
seeds=$(dirname "${BASH_SOURCE[0]}")/seeds
build=$1
seconds=${2:-}
targets=("${@:3}")
((${#targets[@]})) || targets=(prices table ledger stream)
if [[ ! $seconds =~ ^([1-9][0-9]*)?$ ]]; then
  echo "Usage: ./run fuzz [SECONDS [prices|table|ledger|stream ...]]" >&2
  exit 2
fi
export ASAN_OPTIONS=allow_addr2line=1 # Names in a stack trace, without all of LLVM.
declare -A runs=([prices]=20000 [table]=20000 [ledger]=50000 [stream]=1000)

for target in "${targets[@]}"; do
  if [[ -n $seconds ]]; then
    folders=("$build/corpus/$target")
    limits=("-max_total_time=$seconds")
  else
    folders=("$build/corpus/$target-short")
    limits=(-seed=1 "-runs=${runs[$target]}")
    rm -rf "${folders[0]}"
  fi
  mkdir -p "${folders[0]}"
  [[ ! -d $seeds/$target ]] || folders+=("$seeds/$target")
  log=$build/$target.log
  if ! "$build/bin/${target}_fuzzer" "${limits[@]}" -max_len=600 -len_control=0 -timeout=60 \
    -print_funcs=0 "-artifact_prefix=$build/$target-" "${folders[@]}" 2>"$log"; then
    tail -n 60 "$log" >&2
    exit 1
  fi
  echo "fuzz $target: $(tail -n 1 "$log")"
done
