"""One stream, from its first message to its result."""

import hashlib
import random
import sqlite3
from contextlib import closing

import grpc
import pytest

from support.oracle import Oracle, Stream, price_table, questions_of, shuffled
from support.server import pb

Code = grpc.StatusCode


def test_the_report_adds_up_and_its_head_is_the_ledgers(server):
    oracle = Oracle(shuffled(500), seed=7, currency="USD", decimal_places=2)
    report = oracle.check(oracle.run(server)).report
    for lines in (report.by_class_pair, report.by_phase):
        assert sum(line.cost for line in lines) == oracle.bill
        assert sum(line.question_count for line in lines) == len(oracle.asked)
    assert all(line.cost == line.price * line.question_count for line in report.by_class_pair)
    assert pb.PHASE_PLACING in {line.phase for line in report.by_phase}
    assert 0 < report.hamiltonian_cost < report.floor_cost < report.price_blind_estimate
    assert report.hamiltonian_ratio == oracle.bill / report.hamiltonian_cost
    assert (report.seed, report.currency, report.item_count) == (7, "USD", 500)
    assert (report.plan, report.guarantee) == (pb.PLAN_CROSS_CHEAPEST, pb.GUARANTEE_MEASURED)
    assert report.rounds > 1 and report.stripe_count > 1

    head = bytes(32)
    with closing(sqlite3.connect(server.store)) as store:
        for (record,) in store.execute("SELECT bytes FROM records WHERE job_id = ? "
                                       "ORDER BY sequence", [oracle.job_id]):
            head = hashlib.sha256(head + record).digest()
    assert report.ledger_head == head.hex()


@pytest.mark.parametrize("terms", [{"keys": []}, {"keys": [5]}, {"keys": [], "classes": []}])
def test_nothing_to_ask(server, terms):
    oracle = Oracle(**terms)
    assert oracle.check(oracle.run(server)).report.question_count == 0


def test_order_grouping_and_repeats_of_answers_change_nothing(server):
    calm, wild = (Oracle(shuffled(200), seed=1) for _ in range(2))
    expected = calm.check(calm.run(server))
    stream, rng, result = wild.open(server), random.Random(1), pb.Result()
    for response in stream.call:
        result.MergeFrom(response.result)
        if response.HasField("questions"):
            questions = questions_of(response.questions) * 2
            rng.shuffle(questions)
            for at in range(0, len(questions), 7):
                wild.answer(stream, questions[at:at + 7])
            stream.send(heartbeat=pb.Heartbeat())
    assert wild.check(result).report.rounds == expected.report.rounds
    assert wild.asked == calm.asked


def test_a_place_in_the_window_is_freed_by_a_stored_answer(server):
    oracle = Oracle(shuffled(200), max_in_flight=4)
    stream = oracle.open(server)
    while len(questions := stream.questions()) < 4:
        oracle.answer(stream, questions)
    oracle.answer(stream, questions[2:3])
    progress = stream.read("progress")
    assert (progress.question_count, progress.total_cost) == (len(oracle.asked), oracle.bill)
    assert progress.expected_question_count > progress.question_count
    oracle.answer(stream, questions)
    assert len(following := stream.questions()) <= 4
    oracle.answer(stream, following)
    oracle.check(oracle.serve(stream))


def test_large_rounds_and_results_come_in_parts(server):
    count = 140_000
    oracle = Oracle(range(count), item_classes=[0] * count, top_k=1)
    oracle.ordering = lambda question: pb.ORDERING_EQUAL
    stream, parts = oracle.open(server), []
    for response in stream.call:
        if response.HasField("questions"):
            assert len(response.questions.ids) <= 65_536
            oracle.answer(stream, questions_of(response.questions))
        elif response.HasField("result"):
            parts.append(response.result)
    assert [part.HasField("report") for part in parts] == [False, True]
    assert sorted(item for part in parts for item in part.order) == list(range(count))
    assert sum(len(part.links) for part in parts) == count - 1


@pytest.mark.parametrize("spoil, words", [
    (lambda q: ([q.id, 2**60], [1, 1]), "answer to no question"),
    (lambda q: ([q.id, 0], [1, 1]), "answer to no question"),
    (lambda q: ([q.id, q.right * 50 + q.left + 50 * 50], [1, 1]), "answer to no question"),
    (lambda q: ([q.right * 50 + q.left], [1]), "answer to no question"),
    (lambda q: ([q.id, q.id], [1, 3]), "different answer"),
    (lambda q: ([q.id], [0]), "none of the three orderings"),
    (lambda q: ([q.id], [257]), "none of the three orderings"),
    (lambda q: ([q.id], []), "1 ids but 0 orderings"),
])
def test_a_bad_batch_bills_nothing_and_the_batch_before_it_is_kept(server, spoil, words):
    oracle = Oracle(shuffled(50))
    stream = oracle.open(server)
    while len(questions := stream.questions()) < 2:
        oracle.answer(stream, questions)
    oracle.answer(stream, questions[:1])
    ids, orderings = spoil(questions[1])
    stream.send(answers=pb.AnswerBatch(ids=ids, orderings=orderings))
    code, message = stream.error()
    assert code == Code.INVALID_ARGUMENT and words in message
    stream = oracle.open(server)
    assert oracle.accepted.progress.total_cost == oracle.bill
    oracle.check(oracle.serve(stream))


def test_a_question_that_the_window_holds_back_cannot_be_answered(server):
    wide, narrow = (Oracle(shuffled(100), seed=3, max_in_flight=w) for w in (0, 2))
    ahead, stream = wide.open(server), narrow.open(server)
    while len(whole_round := ahead.questions()) < 3:
        wide.answer(ahead, whole_round)
        narrow.answer(stream, stream.questions())
    assert stream.questions() == whole_round[:2]
    narrow.answer(stream, whole_round[2:3])
    assert "answer to no question" in stream.error()[1]
    ahead.cancel()


def test_messages_out_of_order(server):
    assert "first message" in Stream(server, answers=pb.AnswerBatch()).error()[1]
    oracle = Oracle(shuffled(9))
    for message in ({"start": oracle.start}, {}):
        stream = oracle.open(server)
        stream.send(**message)
        assert stream.error()[0] == Code.INVALID_ARGUMENT
    stream = Stream(server)
    stream.outbox.put(b"\xff\xff\xff")
    assert stream.error() == (Code.INVALID_ARGUMENT, "A message is not valid protobuf.")
    assert Stream(server, resume=pb.Resume(job_id="none")).error()[0] == Code.NOT_FOUND


def price(a, b, **kind):
    return pb.Price(class_a=a, class_b=b, **kind)


@pytest.mark.parametrize("change, words", [
    ({"prices": price_table(2)[:2]}, 'prices has no price for comparing "class1" with "class1"'),
    ({"prices": [*price_table(2), price(1, 0, amount=1)]}, "prices[3] is a second price"),
    ({"prices": [price(0, 2, amount=1)]}, "prices[0].class_b is 2"),
    ({"prices": [price(0, 0)]}, "prices[0] needs an amount"),
    ({"prices": [price(0, 0, forbidden=False)]}, "prices[0] needs an amount"),
    ({"prices": [price(0, 0, amount=2**64 - 1)]}, "prices[0].amount"),
    ({"cross": None}, "prices[1] forbids"),
    ({"same": 2**63 // 6 + 1}, "prices could overflow"),
    ({"item_classes": [0, 1, 2, 0], "classes": ["a", "b"]}, "item_classes[2] is 2"),
    ({"classes": ["a\n", "a\n"]}, r'classes[1] repeats the name "a\x0a"'),
    ({"label": "a\0"}, "label has a NUL"),
    ({"budget": 2**63}, "budget"),
    ({"strategy": 9}, "strategy"),
    ({"decimal_places": 19}, "decimal_places"),
    ({"price_list": "lab"}, "price_list"),
])
def test_bad_terms_name_their_field(server, change, words):
    code, message = Stream(server, start=Oracle(range(4), **change).start).error()
    assert code == Code.INVALID_ARGUMENT and message.startswith(words)


def test_the_dearest_price_that_cannot_overflow(server):
    oracle = Oracle(shuffled(4), cross=2**63 // 6, same=2**63 // 6)
    oracle.check(oracle.run(server))


def test_a_label_is_one_line_of_the_log(server):
    Oracle([], label='x"\n\x1b[2J\x9b é').run(server)
    assert r'label "x\"\x0a\x1b[2J\x9b é"' in server.log()


def test_a_quote_brackets_the_bill_and_warns_of_forbidden_stripes(server):
    terms = {"classes": ["a", "b"], "class_sizes": [200, 200], "currency": "EUR"}
    quote = server.quote(prices=price_table(2), **terms)
    oracle = Oracle(shuffled(400), seed=1)
    oracle.run(server)
    assert quote.low.total_cost <= oracle.bill <= quote.high.total_cost
    assert quote.typical.price_blind_estimate > quote.typical.total_cost
    assert (quote.plan, quote.currency, quote.warnings) == (pb.PLAN_CROSS_CHEAPEST, "EUR", [])
    assert "40000 questions" in server.quote(prices=price_table(2, same=None), **terms).warnings[0]
    assert server.quote().high.total_cost == 0
    for sizes, words in (([1], "class_sizes has 1 sizes"), ([2**63, 2**63], "--max-items")):
        with pytest.raises(grpc.RpcError, match=words):
            server.quote(classes=["a", "b"], class_sizes=sizes, prices=price_table(2))
