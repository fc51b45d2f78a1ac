"""The progress bar, the summary, and pandas."""

import operator
import subprocess

import invsort
import pandas
import pytest
from support.server import PATIENCE
from support.terminal import Terminal

SCRIPT = """import invsort, time
def compare(a, b):
    time.sleep(0.01)
    return a - b
invsort.sort(range(12), compare, server=sys.argv[1], prices="0.25", currency="USD", budget=50)
assert "pandas" not in sys.modules
print("done")"""


def test_a_progress_bar_is_drawn_on_a_terminal_only_and_then_cleared(address, python):
    program, *arguments = python(SCRIPT, address)
    shown = Terminal(program, arguments).read()
    *drawings, blank, last = shown.removesuffix("\r\n").split("\r")
    assert "] spent 0.00 of 50.00 USD, 0 of about" in drawings[1]
    assert len(blank) >= len(drawings[-1]) and not blank.strip() and last == "done"
    piped = subprocess.run(python(SCRIPT, address), capture_output=True, timeout=PATIENCE)
    assert (piped.stdout, piped.stderr) == (b"done\n", b"")


def test_a_result_prints_as_a_short_summary(address):
    texts = ["\x1b[2J\n" + "x" * size for size in range(200, 0, -1)]
    result = invsort.sort(texts, lambda a, b: len(b) - len(a), server=address, prices="0.10",
                          currency="USD")
    lines = str(result).splitlines()
    assert lines[0] == f"200 items, for {result.cost} USD in {result.question_count} questions."
    assert len(lines) == 12 and lines[-1].strip() == "and 190 more"
    assert all(line.isprintable() and len(line) < 80 for line in lines)
    assert "budget ran out" in repr(invsort.sort(range(9), operator.sub, server=address, budget=2))


def test_a_frame_goes_in_and_comes_out_with_its_index_and_types(address):
    frame = pandas.DataFrame({"size": [3, 1, 3, 2], "kind": list("abab"), "rank": [0.5] * 4,
                              "day": pandas.to_datetime(["2020-01-01", None] * 2)},
                             index=list("wxyz"))
    given = frame.copy()
    result = invsort.sort(frame, lambda a, b: a["size"] - b["size"], server=address, name="n",
                          classes="kind", prices={"cross": 1, "same": 5})
    pandas.testing.assert_frame_equal(
        result.to_frame(), frame.loc[list("xzwy")].assign(rank_=[1, 2, 3, 3]))
    pandas.testing.assert_frame_equal(frame, given)
    assert result.report["classes"] == ["a", "b"]
    with pytest.raises(ValueError, match="not one of the columns"):
        invsort.sort(frame, None, server=address, classes="knid")


def test_any_result_makes_a_frame(address):
    robust = invsort.sort([30, 10, 20], operator.sub, server=address, strategy="robust", top_k=2)
    assert list(robust.to_frame()) == ["item", "rank", "rank_low", "rank_high", "score"]
    assert robust.to_frame()["item"].to_dict() == {1: 10, 2: 20}
    series = pandas.Series([2, 1], index=["a", "b"], name="size")
    assert invsort.sort(series, operator.sub, server=address).to_frame().to_dict() == {
        "size": {"b": 1, "a": 2}, "rank": {"b": 1, "a": 2}}
    assert invsort.sort([], None, server=address).to_frame().empty
