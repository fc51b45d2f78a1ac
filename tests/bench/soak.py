"""Runs jobs with disconnects against one server for a long time, and watches its memory.

    /usr/bin/python3 tests/bench/soak.py [--minutes 10]

It fails if a job is wrong, or if the median of resident memory over the last quarter of the run is
more than a tenth above that over the second quarter.
"""

import argparse
import random
import statistics
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

from support.oracle import Oracle, shuffled  # noqa: E402
from support.server import Server, open_channel  # noqa: E402

SAMPLES = 200


def run_job(server, rng, events):
    """One job to its end, over as many connections as its mishaps take."""
    oracle = Oracle(shuffled(rng.randint(20, 400), rng.random()), max_in_flight=rng.choice([0, 64]))
    channels, result = [], None
    while result is None:
        channels.append(open_channel(server.address))
        stream = oracle.open(channels[-1])
        result = oracle.serve(stream, batches=rng.randint(5, 40))
        if result is None:
            mishap = rng.choice(["cancel", "half close", "lost connection", "takeover"])
            events[mishap] += 1
            {"cancel": stream.cancel, "half close": stream.close,
             "lost connection": channels[-1].close, "takeover": lambda: None}[mishap]()
            time.sleep(0.1)
    oracle.check(result)
    events.update({"job": 1, "answer": len(oracle.asked)})
    for channel in channels:
        channel.close()


def keep_running_jobs(server, seed, deadline):
    rng, events = random.Random(seed), Counter()
    while time.monotonic() < deadline:
        run_job(server, rng, events)
    return events


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--minutes", type=float, default=10)
    parser.add_argument("--clients", type=int, default=3)
    options = parser.parse_args()
    seconds, samples = 60 * options.minutes, []
    with (tempfile.TemporaryDirectory() as folder,
          Server(folder, "--idle-timeout", "50ms", "--log-level", "warn") as server,
          ThreadPoolExecutor(options.clients) as pool):
        deadline = time.monotonic() + seconds
        clients = [pool.submit(keep_running_jobs, server, seed, deadline)
                   for seed in range(options.clients)]
        for _ in range(SAMPLES):
            time.sleep(seconds / SAMPLES)
            samples.append(server.status("VmRSS") / 1024)
        events = sum((client.result() for client in clients), Counter())
    quarter = SAMPLES // 4
    medians = [statistics.median(samples[at:at + quarter]) for at in range(0, SAMPLES, quarter)]
    print(", ".join(f"{event}: {count:,}" for event, count in events.most_common()))
    print("resident MiB, median of each quarter:", " ".join(f"{m:.1f}" for m in medians))
    return 0 if medians[3] <= 1.1 * medians[1] else 1


if __name__ == "__main__":
    sys.exit(main())
