"""`invsort sort --oracle`: programs that behave, and programs that do not."""

import re

import pytest

from support.command import ORACLE, PRICES, values_of
from support.guides import run_guide

REPORT = ["--report", "bill.json"]


def test_a_plain_script_works_however_much_is_in_flight(invsort):
    table = invsort.table(60, prefix="x" * 20_000)  # two questions fill a pipe
    done = invsort.run("sort", table, *ORACLE, *PRICES, "--parallel", 1000, *REPORT)
    assert values_of(done.stdout) == list(range(60))
    assert len(set(invsort.calls())) == len(invsort.calls())
    assert len(invsort.calls()) == int(invsort.report()["question_count"])


def test_answers_may_come_in_any_order_and_parallel_is_a_cap(invsort):
    done = invsort.run("sort", invsort.table(40), *ORACLE, "--parallel", 4, "--reverse", GROUP="9")
    assert values_of(done.stdout) == list(range(39, -1, -1))
    assert max(map(int, (invsort.folder / "groups").read_text().split())) == 4


@pytest.mark.parametrize("fault, message", [
    ("die", r"out of quota \\x1b\[2J\n(.*\n)*.*exited with status 1 without answering question 9 "
            r"\(rows.csv, line \d+ against"),
    ("thinking...", r"Line 9 from the oracle is not a JSON object.*: thinking\.\.\."),
    ('{"id": ID, "answer": "maybe"}', r'Line 9 .* has no "answer" .*"maybe"'),
    ('{"answer": "less"}', r'Line 9 .* lacks the question\'s "id"'),
    ('{"id": 99, "answer": "less"}', "Line 9 .* has the id of no question"),
    ('{"id": 1, "answer": "less"}', "Line 9 .* answers a question again"),
    ('{"retract": ID}', "Line 9 .* retracts no answer"),
])
def test_a_fault_is_shown_and_every_answer_is_kept(invsort, fault, message):
    command = ["sort", invsort.table(20), *ORACLE, *REPORT]
    failed = invsort.run(*command, FAULT=f"{fault} 9", status=4)
    assert re.search(message, failed.stderr), failed.stderr
    assert failed.stdout == "" and "\x1b" not in failed.stderr
    assert "spent 8 on 8 questions" in failed.stderr

    assert values_of(invsort.run(*command).stdout) == list(range(20))
    calls = invsort.calls()
    assert len(set(calls)) == len(calls) == int(invsort.report()["total_cost"])


def test_a_silent_program_times_out(invsort):
    failed = invsort.run("sort", invsort.table(5), "--oracle", "sleep 600 & wait", "--timeout", 0.2,
                         status=4)
    assert "passed --timeout: 0.2 s with no answer to question 1" in failed.stderr
    assert "flush" in failed.stderr


def test_a_program_that_does_not_exist_is_reported(invsort):
    failed = invsort.run("sort", invsort.table(5), "--oracle", "./absent", status=4)
    assert "not found" in failed.stderr and "status 127" in failed.stderr


def test_a_line_with_no_end_cannot_fill_the_memory(invsort):
    failed = invsort.run("sort", invsort.table(5), "--oracle", "head -c 3000000 /dev/zero",
                         status=4)
    assert "Line 1 from the oracle is not a JSON object" in failed.stderr
    assert len(failed.stderr) < 3000


def test_a_retracted_answer_is_asked_again_and_both_are_billed(invsort):
    done = invsort.run("sort", invsort.table(20), *ORACLE, *REPORT, FAULT="slip 5")
    assert values_of(done.stdout) == list(range(20))
    calls, report = invsort.calls(), invsort.report()
    assert calls.count(calls[4]) == 2 and len(set(calls)) == len(calls) - 1
    assert (int(report["total_cost"]), report["retraction_count"]) == (len(calls), "1")
    assert "1 retraction" in invsort.run("audit", *REPORT).stdout


def test_a_budget_holds_however_many_questions_run_at_once(invsort):
    invsort.run("sort", invsort.table(50), *ORACLE, "--parallel", 50, "--price", 3, "--budget", 10,
                status=3)
    assert len(invsort.calls()) == 3


def test_the_program_does_not_get_the_token(invsort):
    invsort.run("sort", invsort.table(2), "--oracle", "env > seen", status=4,
                INVSORT_TOKEN="secret", API_KEY="its own")
    seen = (invsort.folder / "seen").read_text()
    assert "API_KEY=its own" in seen and "secret" not in seen


def test_the_guide_runs_as_written(tmp_path):
    done = run_guide("docs/oracle-program.md", tmp_path)
    assert done.stdout.startswith("element,symbol,kind,melting_point_c\nHydrogen,")
    assert "Continuing job" in done.stderr
