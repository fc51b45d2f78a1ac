"""What holds for every job: random prices, classes, ties, windows and oracles, from fixed seeds."""

import itertools
import random
from collections import Counter

import pytest

from support.oracle import Oracle, questions_of
from support.server import pb

JOBS = 40
HABITS = {
    "honest": lambda truth, rng: truth,
    "noisy": lambda truth, rng: truth if rng.random() < 0.9 else rng.randint(1, 3),
    "random": lambda truth, rng: rng.randint(1, 3),
    "always less": lambda truth, rng: pb.ORDERING_LESS,
}


class RandomJob(Oracle):
    def __init__(self, habit, rng):
        count, classes = rng.randint(2, 40), rng.randint(1, 5)
        cross = rng.choice([None, 1, 5])
        self.prices = {
            (a, b): rng.choice([0, 1, 5, 30, None]) if a == b else cross or rng.randint(0, 30)
            for a, b in itertools.combinations_with_replacement(range(classes), 2)}
        distinct_keys = rng.choice([3, count, 10**9])
        super().__init__(
            [rng.randrange(distinct_keys) for _ in range(count)],
            classes=[str(c) for c in range(classes)],
            item_classes=[rng.randrange(classes) for _ in range(count)],
            prices=[pb.Price(class_a=a, class_b=b, amount=amount, forbidden=amount is None or None)
                    for (a, b), amount in self.prices.items()],
            max_in_flight=rng.choice([0, 0, 1, 3, 16]), seed=rng.getrandbits(32),
            strategy=rng.choice([pb.STRATEGY_TUNED, pb.STRATEGY_PAPER]))
        self.habit, self.rng, self.answers = habit, rng, {}

    def ordering(self, question):
        answer = HABITS[self.habit](super().ordering(question), self.rng)
        self.answers[question.left, question.right] = answer
        return answer

    def price(self, *items):
        return self.prices[tuple(sorted(self.start.item_classes[item] for item in items))]

    def play(self, server):
        """Answers each batch backwards, in two parts."""
        stream, result = self.open(server), pb.Result()
        for response in stream.call:
            result.MergeFrom(response.result)
            questions = questions_of(response.questions)[::-1]
            assert len(questions) <= (self.start.max_in_flight or len(questions))
            half = len(questions) // 2
            for part in filter(None, (questions[:half], questions[half:])):
                self.answer(stream, part)
        return result


def check_bill(job, report):
    asked = job.asked.values()
    assert len({frozenset((q.left, q.right)) for q in asked}) == len(asked)
    assert all(q.price == job.price(q.left, q.right) for q in asked)
    assert (report.total_cost, report.question_count) == (job.bill, len(asked))


def check_contradictions(job, result):
    steps = (link != pb.LINK_EQUAL for link in result.links)
    place = dict(zip(result.order, itertools.accumulate(steps, initial=0)))
    assert result.report.contradiction_count == sum(
        answer != pb.ORDERING_EQUAL + (place[a] > place[b]) - (place[a] < place[b])
        for (a, b), answer in job.answers.items())


def check_truth(job, result):
    for (a, b), link in zip(itertools.pairwise(result.order), result.links):
        if link == pb.LINK_UNKNOWN:
            assert job.price(a, b) is None
        else:
            assert job.keys[a] < job.keys[b] if link == pb.LINK_LESS else job.keys[a] == job.keys[b]
    assert result.report.contradiction_count == 0


@pytest.mark.parametrize("habit", HABITS)
def test_any_job_ends_with_every_item_once_and_an_exact_bill(server, habit):
    rng, met = random.Random(habit), Counter()
    for _ in range(JOBS):
        job = RandomJob(habit, rng)
        result = job.play(server)
        assert result.state == pb.JOB_STATE_COMPLETED
        assert sorted(result.order) == list(range(len(job.keys)))
        check_bill(job, result.report)
        check_contradictions(job, result)
        if habit == "honest":
            check_truth(job, result)
        met[result.report.plan] += 1
    assert len(met) >= 4
