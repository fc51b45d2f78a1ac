"""`invsort sort --by`, `invsort quote`, and the habits of a good command."""

import json
import os
import re

import pexpect
import pytest

from support.command import PRICES, rows_of, values_of

BY = ["--by", "value"]


def test_rows_come_out_in_order_with_a_bill_that_matches_the_report(invsort):
    done = invsort.run("sort", invsort.table(300), *BY, *PRICES, "--report", "bill.json")
    assert done.stdout.startswith("name,kind,value\n")
    assert values_of(done.stdout) == list(range(300))
    report = invsort.report()
    assert (f"Total bill: {report['total_cost']} for {report['question_count']} questions in "
            f"{report['rounds']} rounds.") in done.stderr
    by_price = re.findall(r"(\d+) +at +(\d+) += +(\d+)", done.stderr)
    assert [price for _, price, _ in by_price] == ["1", "20"]
    assert sum(int(cost) for _, _, cost in by_price) == int(report["total_cost"])
    assert f"{report['hamiltonian_cost']}. Ratio to it: {report['hamiltonian_ratio']:.2f}" in (
        done.stderr)
    assert "\r" not in done.stderr and "\x1b" not in done.stderr


def test_a_seed_gives_the_same_bill_on_a_private_and_a_public_server(invsort, server):
    bills = []
    for place in ([], ["--store", "own.db"], ["--server", server.address]):
        invsort.run("sort", invsort.table(60), *BY, *PRICES, "--seed", 7, "--strategy", "paper",
                    "--report", "bill.json", *place)
        report = invsort.report()
        assert (report["seed"], report["strategy"]) == ("7", "STRATEGY_PAPER")
        bills.append(report["total_cost"])
    assert len(set(bills)) == 1
    assert (invsort.folder / "own.db").exists()


def test_decimal_prices_are_exact(invsort):
    done = invsort.run("sort", invsort.table(40), *BY, "--price", "0.001", "--currency", "USD",
                       "--report", "bill.json")
    count = int(invsort.report()["question_count"])
    assert f"Total bill: 0.{count:03} USD" in done.stderr


@pytest.mark.parametrize("flags, expected", [
    ([], "1:1 3:2 0:3 2:3 4:5"),
    (["--reverse"], "4:1 0:2 2:2 3:4 1:5"),
    (["--top", 2], "1:1 3:2"),
    (["--reverse", "--top", 3], "4:1 0:2 2:2"),
    (["--top", 9], "1:1 3:2 0:3 2:3 4:5"),
])
def test_equal_rows_keep_their_order_and_share_a_rank(invsort, flags, expected):
    table = invsort.table(5, values=[7, 1, 7, 3, 9])
    rows = rows_of(invsort.run("sort", table, *BY, "--rank", *flags).stdout)
    assert " ".join(f"{row['name'][3:]}:{row['rank']}" for row in rows) == expected


def test_a_forbidden_stripe_shares_a_range_of_ranks(invsort):
    done = invsort.run("sort", *BY, "--class", "kind", "--price", "cross=1", "--price",
                       "same=forbidden", "--rank", stdin="kind,value\na,3\nb,1\na,2\nb,5\na,4\n")
    assert [row["rank"] for row in rows_of(done.stdout)] == ["1", "2-4", "2-4", "2-4", "5"]
    assert "No answer settles the order of 2 pairs" in done.stderr


@pytest.mark.parametrize("top, ranks, contenders", [
    (1, "1", 0), (2, "1 2-4", 2), (3, "1 2-4 2-4", 1), (4, "1 2-4 2-4 2-4", 0)])
def test_a_top_that_cuts_a_forbidden_stripe_names_no_false_winner(invsort, top, ranks, contenders):
    done = invsort.run("sort", *BY, "--class", "kind", "--price", "cross=1", "--price",
                       "same=forbidden", "--rank", "--top", top,
                       stdin="kind,value\na,3\nb,1\na,2\nb,5\na,4\n")
    assert [row["rank"] for row in rows_of(done.stdout)] == ranks.split()
    named = re.findall(r"\d+", "".join(re.findall(r"among these: (.*)", done.stderr)))
    values = values_of(done.stdout) + [(3, 1, 2, 5, 4)[int(line) - 2] for line in named]
    assert len(named) == contenders and sorted(values) == list(range(1, len(values) + 1))


def test_a_cross_price_without_classes_gets_a_notice(invsort):
    assert "--class" in invsort.run("sort", invsort.table(3), *BY, *PRICES[2:]).stderr


@pytest.mark.parametrize("text", ["name,value\n", "name,value\nonly,1\n"])
def test_nothing_to_compare_costs_nothing(invsort, text):
    done = invsort.run("sort", "-", *BY, stdin=text)
    assert done.stdout == text
    assert "Total bill: 0 for 0 questions" in done.stderr


def test_a_budget_pauses_with_true_ranks_and_a_higher_one_costs_no_more(invsort):
    command = ["sort", invsort.table(80), *BY, *PRICES, "--seed", 1, "--report", "bill.json"]
    invsort.run(*command)
    whole = int(invsort.report()["total_cost"])

    paused = invsort.run(*command, "--fresh", "--budget", f"{whole // 3}.9", "--rank", status=3)
    assert 0 < int(invsort.report()["total_cost"]) <= whole // 3
    assert "the same command without --fresh with a higher --budget" in paused.stderr
    ranges = {int(row["value"]) + 1: row["rank"].split("-") for row in rows_of(paused.stdout)}
    assert len(ranges) == 80
    assert all(int(ends[0]) <= rank <= int(ends[-1]) for rank, ends in ranges.items())
    assert any(ends != ["1", "80"] for ends in ranges.values())

    done = invsort.run(*command, "--budget", whole)
    assert "Continuing job" in done.stderr
    assert values_of(done.stdout) == list(range(80))
    assert int(invsort.report()["total_cost"]) == whole


@pytest.mark.parametrize("flags, message", [
    ([], "--by COLUMN, --oracle COMMAND or --ask"),
    (["--by", "valeu"], 'did you mean "value"'),
    ([*BY, "--class", "kind", "--price", "rde:blue=1"], '"red"'),
    ([*BY, "--ask"], "excludes"),
    (["--ask"], "needs a terminal"),
    ([*BY, "--top", "0"], "--top needs a whole number from 1"),
    ([*BY, "--seed", "-1"], "--seed needs a whole number"),
    ([*BY, "--budget", "lots"], "lots"),
    ([*BY, "--budget", ""], "--budget needs a value"),
    ([*BY, "--label", "\x1b[2J"], "--label must be"),
    ([*BY, "--report", "rows.csv"], "would overwrite"),
    ([*BY, "--report", "absent/bill.json"], "Cannot write the report"),
    ([*BY, "--server", "http://127.0.0.1:1"], "HOST:PORT"),
    ([*BY, "--tls"], "requires --server"),
])
def test_bad_input_is_named_and_starts_no_job(invsort, flags, message):
    done = invsort.run("sort", invsort.table(5), *flags, status=2)
    assert message in done.stderr
    assert done.stdout == ""
    assert not list(invsort.state.glob("stores/*"))


def test_a_file_that_is_no_store_is_refused_and_left_alone(invsort):
    table = invsort.table(200)
    before = (invsort.folder / table).read_bytes()
    done = invsort.run("sort", table, *BY, "--store", table, status=1)
    assert "The private server did not start" in done.stderr and table in done.stderr
    assert (invsort.folder / table).read_bytes() == before


def test_help_has_examples_and_the_version_is_plain(invsort):
    assert re.fullmatch(r"invsort \d+\.\d+\.\d+\n", invsort.run("--version").stdout)
    assert "Exit status" in invsort.run("--help").stdout
    for name in ("sort", "quote", "audit", "jobs", "show", "cancel"):
        page = invsort.run(name, "--help").stdout
        assert f"Examples:\n  invsort {name}" in page and "Exit status" not in page


def test_a_closed_pipe_is_quiet_and_a_full_disk_is_not(invsort):
    command = ["sort", invsort.table(50), *BY]
    reader, writer = os.pipe()
    os.close(reader)
    closed = invsort.finish(invsort.start(*command, stdout=writer), 141)
    os.close(writer)
    assert "invsort:" not in closed.stderr and "Total bill" in closed.stderr
    with open("/dev/full", "w") as full:
        assert "No space left" in invsort.finish(invsort.start(*command, stdout=full), 1).stderr


def test_a_terminal_gets_a_progress_bar_and_no_control_character_of_a_row(invsort):
    (invsort.folder / "odd.csv").write_text("name,value\n\x1b]0;title\x07,2\n\x9b2J\x08,1\n")
    terminal = invsort.in_terminal("invsort sort odd.csv --by value --currency USD")
    terminal.expect(pexpect.EOF)
    assert re.search(r"\[[#-]{20}\] spent \d+ USD, \d+ of about \d+ questions", terminal.before)
    assert "\\x1b]0;title\\x07,2" in terminal.before
    assert not re.search("[\x00-\x09\x0b\x0c\x0e-\x1f\x7f-\x9f]",
                         terminal.before.replace("\r\x1b[K", ""))


def test_a_quote_brackets_the_bill_and_asks_nothing(invsort):
    table = invsort.table(400)
    quote = json.loads(invsort.run("quote", table, *PRICES, "--oracle", "touch asked",
                                   "--json").stdout)
    assert not (invsort.folder / "asked").exists() and not invsort.state.exists()
    invsort.run("sort", table, *BY, *PRICES, "--seed", 1, "--report", "bill.json")
    low, high = (int(quote[end]["total_cost"]) for end in ("low", "high"))
    assert low <= int(invsort.report()["total_cost"]) <= high


def test_a_quote_from_sizes_says_what_it_assumes(invsort):
    text = invsort.run("quote", "--size", "a=3000000", "--size", "b=2000000", "--price", "cross=1",
                       "--price", "same=forbidden").stdout
    assert re.search(r"^typical +\d+ +\d+ +\d+ +impossible +mix at random$", text, re.MULTILINE)
    assert "an estimate for 5000000 items" in text and "scaled up" in text
    assert "Warning:" in text
