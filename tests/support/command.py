"""Runs the real `invsort` command in a folder of its own, with its own state."""

import csv
import io
import json
import random
import shlex
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

from support.server import BIN, PATIENCE, clean_environment, wait_until
from support.terminal import Terminal

SCRIPT = Path(__file__).with_name("scripted_oracle.py")
PRICES = ["--class", "kind", "--price", "cross=1", "--price", "same=20"]
ORACLE = ["--oracle", shlex.join([sys.executable, "-S", str(SCRIPT)])]


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


def values_of(text):
    return [int(row["value"]) for row in rows_of(text)]


def make_rows(values, seed=0):
    """A row of either kind for each value, named after it, in random order."""
    chance = random.Random(seed)
    rows = [(f"row{value}", chance.choice(("red", "blue")), value) for value in values]
    chance.shuffle(rows)
    return rows


def in_order(rows):
    return sorted(value for _, _, value in rows)


def bill_of(report):
    return Decimal(report["total_cost"]).scaleb(-report.get("decimal_places", 0))


class Command:
    """Keyword arguments become environment variables, such as the scripted oracle's FAULT."""

    bin = BIN

    def __init__(self, folder):
        self.folder = Path(folder)
        self.state = self.folder / "state" / "invsort"
        self.started = []

    def close(self):
        for process in self.started:
            process.kill()
            process.communicate()

    def environment(self, **extra):
        return clean_environment(XDG_STATE_HOME=str(self.state.parent), TERM="xterm") | extra

    def start(self, *arguments, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, **env):
        self.started.append(subprocess.Popen(
            [self.bin / "invsort", *map(str, arguments)], cwd=self.folder, text=True,
            env=self.environment(**env), stdin=stdin, stdout=stdout, stderr=subprocess.PIPE,
            start_new_session=True))
        return self.started[-1]

    def finish(self, process, status=0, stdin=None):
        out, err = process.communicate(stdin, timeout=PATIENCE)
        self.started.remove(process)
        assert process.returncode == status, err
        return subprocess.CompletedProcess(process.args, status, out, err)

    def run(self, *arguments, status=0, stdin="", **env):
        return self.finish(self.start(*arguments, stdin=subprocess.PIPE, **env), status, stdin)

    def in_terminal(self, line, **env):
        """Runs a shell line on a pseudo-terminal of 100 columns."""
        environment = self.environment(**env)
        environment["PATH"] = f"{self.bin}:{environment['PATH']}"
        return Terminal("bash", ["-c", line], (40, 100), cwd=self.folder, env=environment)

    def table(self, count, values=None, name="rows.csv", prefix="row"):
        """Writes rows of two kinds whose values are 0 to count - 1, shuffled, unless given."""
        chance = random.Random(count)
        values = values or chance.sample(range(count), count)
        lines = [f"{prefix}{i},{chance.choice(('red', 'blue'))},{value}\n"
                 for i, value in enumerate(values)]
        (self.folder / name).write_text("name,kind,value\n" + "".join(lines))
        return name

    def write(self, rows, name="rows.csv"):
        """Writes (name, kind, value) rows."""
        with open(self.folder / name, "w", newline="", encoding="utf-8") as file:
            csv.writer(file, lineterminator="\n").writerows([("name", "kind", "value"), *rows])
        return name

    def sort(self, rows, *flags, **options):
        """Sorts rows with the scripted oracle. The result also has the `report`, and the pairs
        that this run `bought`."""
        before = len(self.calls())
        done = self.run("sort", self.write(rows), *ORACLE, "--report", "bill.json", *flags,
                        **options)
        done.bought = self.calls()[before:]
        done.report = self.report() if done.returncode in (0, 3) else None
        return done

    def costs(self):
        """Each cost that the scripted oracle has reported."""
        log = self.folder / "costs"
        return [Decimal(cost) for cost in log.read_text().split()] if log.exists() else []

    def report(self, name="bill.json"):
        return json.loads((self.folder / name).read_text())

    def calls(self):
        """Each pair that the scripted oracle has answered, in order."""
        log = self.folder / "calls"
        lines = log.read_text().splitlines() if log.exists() else []
        return [frozenset(line.split()) for line in lines]

    def assert_bought_once(self, done):
        """The run sorted the whole `table`, and no run so far has repeated a pair."""
        rows = rows_of((self.folder / "rows.csv").read_text())
        assert values_of(done.stdout) == list(range(len(rows)))
        calls = self.calls()
        assert len(set(calls)) == len(calls) == int(self.report()["question_count"])

    def await_pause(self):
        """Returns the scripted oracle's process id once it has reached its "pause" fault."""
        marker = self.folder / "paused"
        return int(wait_until(lambda: marker.exists() and marker.read_text()))

    def end_pause(self):
        (self.folder / "paused").unlink()
