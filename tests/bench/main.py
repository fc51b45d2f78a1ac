"""Runs the benchmarks and prints their tables in Markdown. Start it as ./run bench."""

import argparse
import importlib
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]

CORE = {
    "bills": "bill ÷ floor, beside std::sort, Ford–Johnson, sort-then-merge and the paper strategy",
    "settings": "the bill in the other price settings",
    "quotes": "how often a quote's range holds the true bill",
    "worst": "a hill-climb for the tuned strategy's worst pattern",
    "engine": "the engine's time and memory",
}
SERVICE = {
    "service": "a million rows, resuming, a thousand jobs, and a small job beside a large one",
    "listing": "the dashboard's reads with 100,000 stored jobs",
    "sizing": "what a job costs the server and PostgreSQL",
}


def main():
    every = CORE | SERVICE
    parser = argparse.ArgumentParser(
        prog="./run bench", formatter_class=argparse.RawTextHelpFormatter,
        epilog="benchmarks:\n" + "\n".join(f"  {name:9} {text}" for name, text in every.items()))
    parser.add_argument("names", nargs="*", metavar="BENCHMARK", help="default: all")
    parser.add_argument("--plot", metavar="FILE", help="draw the bills as an SVG or PNG file")
    arguments = parser.parse_args()
    for name in set(arguments.names) - set(every):
        parser.error(f"there is no benchmark {name!r}; choose from {', '.join(every)}")

    sys.path.insert(0, str(ROOT / "tests"))
    for name in arguments.names or every:
        print(f"\n## {name}: {every[name]}\n", flush=True)
        if name in SERVICE:
            importlib.import_module(name).run()
            continue
        table = subprocess.run([ROOT / "build/test-bin/core_bench", name], check=True,
                               stdout=subprocess.PIPE, text=True).stdout
        print(table, end="", flush=True)
        if name == "bills" and arguments.plot:
            importlib.import_module("plot").draw(table, arguments.plot)


if __name__ == "__main__":
    main()
