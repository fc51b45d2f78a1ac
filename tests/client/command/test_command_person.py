"""`invsort sort --ask`, on a real pseudo-terminal."""

import re
import time

import pexpect
import pytest

from support.command import values_of
from support.guides import blocks

PROMPT = re.escape("[q] quit > ")
LEFT, RIGHT = "\x1b[D", "\x1b[C"


class Person:
    """Prefers the lesser value."""

    def __init__(self, invsort, flags=""):
        self.terminal = invsort.in_terminal(
            f"invsort sort --ask --report bill.json {flags} < rows.csv > sorted.csv")
        self.terminal.delaybeforesend = None
        self.pairs = []

    def look(self):
        """The two values on the screen, or None once the command has ended."""
        if self.terminal.expect([PROMPT, pexpect.EOF]) == 1:
            self.terminal.close()
            return None
        self.screen = self.terminal.before
        pair = tuple(map(int, re.search(r"value: (\d+) +\| value: (\d+)", self.screen).groups()))
        self.pairs.append(pair)
        return pair

    def press(self, keys):
        self.terminal.send(keys)

    def answer(self, pair, keys="lre"):
        self.press(keys[2] if pair[0] == pair[1] else keys[pair[0] > pair[1]])

    def finish(self, keys="lre"):
        while pair := self.look():
            self.answer(pair, keys)
        assert self.terminal.exitstatus == 0, self.terminal.before


def output(invsort):
    return values_of((invsort.folder / "sorted.csv").read_text())


@pytest.mark.parametrize("keys", ["lre", "12=", (LEFT, RIGHT, "E")])
def test_one_key_answers_each_question(invsort, keys):
    invsort.table(4, values=[5, 3, 8, 3])
    person = Person(invsort, "--price 0.5 --currency minutes")
    person.finish(keys)
    assert output(invsort) == [3, 3, 5, 8]
    count = len(person.pairs)
    assert count == int(invsort.report()["question_count"])
    assert re.search(rf"Question {count}, about \d+ to go. Spent {(count - 1) / 2} minutes",
                     person.screen)


def test_twelve_items_take_at_most_thirty_questions(invsort):
    invsort.table(12)
    person = Person(invsort)
    person.finish()
    assert output(invsort) == list(range(12)) and len(person.pairs) <= 30


def test_undo_goes_back_one_answer_at_a_time(invsort):
    invsort.table(6)
    person = Person(invsort)
    first = person.look()
    person.press("x\x1b[15~u")  # the first two keys mean nothing
    person.terminal.expect("nothing to undo\r\n.*" + PROMPT)
    person.answer(first, "rle")
    person.answer(second := person.look())
    person.look()
    for earlier in (second, first):
        person.press("u")
        assert person.look() == earlier
    person.answer(first)
    person.finish()
    assert output(invsort) == list(range(6))
    assert invsort.report()["retraction_count"] == "2"


@pytest.mark.parametrize("key", ["q", "\x03"])
def test_quitting_keeps_the_answers_and_undo_outlives_it(invsort, key):
    invsort.table(6)
    person = Person(invsort)
    for _ in range(3):
        person.answer(person.look())
    person.look()
    person.press(key)
    assert person.look() is None and person.terminal.exitstatus == 130
    assert "spent 3 on 3 questions" in person.terminal.before

    later = Person(invsort)
    assert later.look() == person.pairs[3] and "Continuing job" in later.screen
    later.press("u")
    assert later.look() == person.pairs[2]
    later.answer(later.pairs[-1])
    later.finish()
    assert output(invsort) == list(range(6))


def test_the_undo_flag_reopens_a_finished_job(invsort):
    invsort.table(2)
    hasty = Person(invsort)
    hasty.finish("rle")
    assert output(invsort) == [1, 0]
    Person(invsort, "--undo").finish()
    assert output(invsort) == [0, 1] and invsort.report()["total_cost"] == "2"


def test_a_held_key_answers_one_question(invsort):
    invsort.table(12)
    person = Person(invsort)
    person.look()
    person.press("l" * 8)  # repeats that come at once
    person.look()
    person.press("r")
    person.look()
    time.sleep(0.05)
    person.press("r" * 8)  # and those that begin when the next question is there
    person.press("q")
    assert person.look() is None and "spent 2 on 2 questions" in person.terminal.before


def test_a_row_that_is_always_skipped_goes_last(invsort):
    invsort.table(4)
    person = Person(invsort)
    while pair := person.look():
        person.answer(pair, "sss" if 1 in pair else "lre")
    assert person.terminal.exitstatus == 0 and "set aside" in person.terminal.before
    assert output(invsort) == [0, 2, 3, 1]


def test_earlier_answers_are_offered_but_not_those_to_another_question(invsort):
    invsort.table(3, [1, 2, 3])
    Person(invsort).finish()
    for flags, key, asks in [("--top 2", "n", True), ("--reverse", "\r", False)]:
        person = Person(invsort, flags)
        person.terminal.expect(r"has given \d answers about these rows .* Reuse them\? \[Y/n\] ")
        person.press(key)
        person.finish()
        assert bool(person.pairs) == asks
    assert output(invsort) == [3, 2, 1]
    other = Person(invsort, "--reuse --question 'Which is older?'")
    assert other.look() and "Starting from" not in other.screen
    other.terminal.close()


def test_rows_are_wrapped_and_escaped_and_the_terminal_is_restored(invsort):
    (invsort.folder / "list.txt").write_text("\x1b[2Jwipe\n" + "漢字 " * 40 + "\n")
    terminal = invsort.in_terminal("stty -g; invsort sort list.txt --ask; stty -g")
    terminal.expect(PROMPT)
    screen = terminal.before
    assert "\\x1b[2Jwipe" in screen and "\x1b" not in screen
    assert max(len(line) + 2 * line.count("漢") for line in screen.splitlines()[1:]) <= 100
    terminal.send("q")
    terminal.expect(pexpect.EOF)
    assert terminal.before.split()[-1] == screen.split()[0]


def test_the_guide_runs_as_written(invsort):
    terminal = invsort.in_terminal("set -e\n" + "".join(blocks("docs/judging.md")))
    while terminal.expect([PROMPT, pexpect.EOF]) == 0:
        left, right = re.search(r"  (\S.*?) +\| (.*)\r\n", terminal.before).groups()
        terminal.send("l" if left < right else "r")
    terminal.close()
    assert terminal.exitstatus == 0
    ranked = (invsort.folder / "ranked.txt").read_text().splitlines()
    assert ranked == sorted(ranked) and len(ranked) == 5
