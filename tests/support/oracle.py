"""The Sort stream with nothing in between: a raw stream, and an oracle that keeps an account."""

import itertools
import queue
import random
from typing import NamedTuple

import grpc

from support.server import PATIENCE, pb

SORT = "/invsort.v1.SortService/Sort"


class Question(NamedTuple):
    id: int
    left: int
    right: int
    price: int


def questions_of(batch):
    return list(map(Question, batch.ids, batch.left, batch.right, batch.prices))


def price_table(class_count, cross=1, same=10):
    """One price for every cross pair and one for every class with itself; None forbids."""
    amounts = {(a, b): same if a == b else cross
               for a, b in itertools.combinations_with_replacement(range(class_count), 2)}
    return [pb.Price(class_a=a, class_b=b, forbidden=True) if amount is None
            else pb.Price(class_a=a, class_b=b, amount=amount)
            for (a, b), amount in amounts.items()]


class Stream:
    """One Sort call. `target` is a Server or a channel; keywords are the first message."""

    def __init__(self, target, metadata=None, **first):
        self.outbox = queue.SimpleQueue()
        call = getattr(target, "channel", target).stream_stream(
            SORT, None, pb.SortResponse.FromString)
        self.call = call(iter(self.outbox.get, None), timeout=10 * PATIENCE, metadata=metadata)
        self.call.add_done_callback(lambda _, outbox=self.outbox: outbox.put(None))
        if first:
            self.send(**first)

    def send(self, **kind):
        self.outbox.put(pb.SortRequest(**kind).SerializeToString())

    def read(self, kind):
        """Skips to the next message of that kind."""
        for response in self.call:
            if response.HasField(kind):
                return getattr(response, kind)
        raise AssertionError(f"the stream ended with no {kind}")

    def questions(self):
        return questions_of(self.read("questions"))

    def error(self):
        """Skips to the end, which must be a failure: its code and its message."""
        try:
            list(self.call)
        except grpc.RpcError as error:
            return error.code(), error.details()
        raise AssertionError("the stream ended well")

    def close(self):
        """Says that nothing more will be sent."""
        self.outbox.put(None)

    def cancel(self):
        self.call.cancel()


class Oracle:
    """Answers from `keys`. Unless `item_classes` is given, items take turns in two classes.

    Other keywords are fields of Start. `asked` and `bill` count each question id once.
    """

    def __init__(self, keys, cross=1, same=10, metadata=None, **terms):
        self.keys, self.metadata = list(keys), metadata
        terms.setdefault("item_classes", [i % 2 for i in range(len(self.keys))])
        count = max(terms["item_classes"], default=0) + 1
        terms.setdefault("classes", [f"class{c}" for c in range(count)])
        if "price_list" not in terms:
            terms.setdefault("prices", price_table(len(terms["classes"]), cross, same))
        self.start = pb.Start(**terms)
        self.job_id, self.accepted, self.asked = "", None, {}

    @property
    def bill(self):
        return sum(question.price for question in self.asked.values())

    def open(self, target, **resume):
        """Starts the job, or resumes it if it has begun. Returns once it is accepted."""
        first = ({"resume": pb.Resume(job_id=self.job_id, **resume)} if self.job_id
                 else {"start": self.start})
        stream = Stream(target, self.metadata, **first)
        self.accepted = stream.read("accepted")
        self.job_id = self.accepted.job_id
        return stream

    def ordering(self, question):
        left, right = self.keys[question.left], self.keys[question.right]
        return pb.ORDERING_EQUAL + (left > right) - (left < right)

    def answer(self, stream, questions):
        for question in questions:
            assert self.asked.setdefault(question.id, question) == question
        stream.send(answers=pb.AnswerBatch(ids=[question.id for question in questions],
                                           orderings=map(self.ordering, questions)))

    def serve(self, stream, batches=None):
        """Answers until the result, which it returns, or until it has answered so many batches."""
        result = pb.Result()
        for response in stream.call:
            result.MergeFrom(response.result)
            if response.HasField("questions"):
                self.answer(stream, questions_of(response.questions))
                if batches is not None and (batches := batches - 1) == 0:
                    return None
        return result

    def run(self, target, **resume):
        return self.serve(self.open(target, **resume))

    def check(self, result):
        """The job is complete and in order, and its bill is what was asked."""
        assert result.state == pb.JOB_STATE_COMPLETED
        assert list(result.order) == sorted(range(len(self.keys)), key=self.keys.__getitem__)
        assert result.report.total_cost == self.bill
        assert result.report.question_count == len(self.asked)
        return result


def shuffled(count, seed=0):
    """The keys 0 to count - 1, in a seeded random order."""
    return random.Random(seed).sample(range(count), count)
