"""Calls the user's comparison, once for each pair however often the server asks."""

import math
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from decimal import Decimal
from numbers import Real
from typing import Generic, Literal, TypeVar

from ._wire import ENUMS

T = TypeVar("T")
Verdict = int | float | Decimal | Literal["less", "equal", "greater"]
Pair = tuple[int, int]

_SIGNS = {"less": -1, "equal": 0, "greater": 1}
_ORDERINGS = {sign: ENUMS[f"ORDERING_{word.upper()}"] for word, sign in _SIGNS.items()}


def _sign(verdict: object) -> int:
    if isinstance(verdict, str) and verdict in _SIGNS:
        return _SIGNS[verdict]
    # False would pass for a tie, so `a < b` must not be taken.
    if isinstance(verdict, (Real, Decimal)) and not isinstance(verdict, bool):
        if isinstance(verdict, int) or not math.isnan(verdict):
            return -1 if verdict < 0 else int(verdict != 0)
    raise TypeError(f"compare returned {verdict!r}. It must return a negative number, zero or a "
                    "positive number, or 'less', 'equal' or 'greater'.")


class Oracle(Generic[T]):
    """Only the thread that runs the job may call its methods."""

    def __init__(self, items: Sequence[T], compare: Callable[[T, T], Verdict], reverse: bool,
                 parallel: int) -> None:
        self._items = items
        self._compare = compare
        self._direction = -1 if reverse else 1
        self._parallel = parallel
        self._pool: ThreadPoolExecutor | None = None
        self._signs: dict[Pair, int] = {}
        self._running: dict[Pair, Future[None]] = {}
        self._waiting: deque[tuple[int, Pair]] = deque()
        self._promised: list[tuple[int, Pair]] = []  # Questions whose pair is being compared.

    @property
    def answer_count(self) -> int:
        return len(self._signs)

    def ask(self, ids: Sequence[int], left: Sequence[int], right: Sequence[int]) -> None:
        self._waiting.extend(zip(ids, zip(left, right)))

    def work(self, send: Callable[[int, int], None], wake: Callable[[], None]) -> bool:
        """Sends the answers that are ready and starts comparisons, each of which calls `wake`.

        Returns whether there is more to do at once. Raises what a comparison raised.
        """
        for pair in [pair for pair, future in self._running.items() if future.done()]:
            self._running.pop(pair).result()
        self._keep_promises(send)
        while self._waiting and len(self._running) < self._parallel:
            question, pair = self._waiting.popleft()
            if self._answer(question, pair, send):
                continue
            self._promised.append((question, pair))
            if self._parallel == 1:
                self._judge(pair)
                return True
            self._pool = self._pool or ThreadPoolExecutor(self._parallel, "invsort")
            self._running[pair] = self._pool.submit(self._judge, pair)
            self._running[pair].add_done_callback(lambda _: wake())
        return False

    def finish(self, send: Callable[[int, int], None]) -> list[BaseException]:
        """Waits for the comparisons under way, since they are paid for, and sends their answers.

        Returns what they raised.
        """
        errors = [error for future in self._running.values() if (error := future.exception())]
        self._running.clear()
        if self._pool:
            self._pool.shutdown(wait=False)
            self._pool = None
        self._keep_promises(send)
        self._waiting.clear()  # The next stream will ask again.
        self._promised.clear()
        return errors

    def _judge(self, pair: Pair) -> None:
        verdict = self._compare(self._items[pair[0]], self._items[pair[1]])
        self._signs[pair] = self._direction * _sign(verdict)

    def _keep_promises(self, send: Callable[[int, int], None]) -> None:
        self._promised = [each for each in self._promised if not self._answer(*each, send)]

    def _answer(self, question: int, pair: Pair, send: Callable[[int, int], None]) -> bool:
        left, right = pair
        if pair in self._signs:
            send(question, _ORDERINGS[self._signs[pair]])
        elif (right, left) in self._signs:
            send(question, _ORDERINGS[-self._signs[right, left]])
        else:
            return False
        return True
