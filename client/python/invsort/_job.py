"""The package's two entry points."""

import logging
import os
import secrets
from collections.abc import Callable, Hashable, Iterable
from typing import Any, Generic, Literal, TypeVar

from ._oracle import Oracle, Verdict
from ._result import Result, make_result
from ._run import Run
from ._server import Server
from ._terms import Amount, Prices, set_classes, set_prices, to_units
from ._wire import ENUMS, SortRequest

T = TypeVar("T")


class Job(Generic[T]):
    """A sort that can be run again: with a higher budget, or after an exception.

    It remembers every answer, so `compare` never sees a pair twice. Run it from one thread.

    compare(a, b)  Negative, zero or positive as `a` is less than, equal to or greater than `b`;
                   or "less", "equal" or "greater".
    server         An address or a Server. The default is $INVSORT_SERVER, or 127.0.0.1:50051.
    classes        Each item's class, or a function that gives it. The server sees the names.
    prices         One amount, or a dict whose keys are "cross", "same" and pairs of classes.
    price_list     One of the operator's price lists, in place of `prices` and `currency`.
    top_k          Pay only for the first k items.
    reverse        Greatest first.
    parallel       How many threads call `compare`. With 1, only the caller's thread does.
    max_in_flight  The most questions open at once; 0 for no limit. 1 asks the fewest in all.
    request_id     Continues the job that has this id, even from another process. The items must be
                   the same and in the same order, which the server has no way to check.
    """

    def __init__(
        self, items: Iterable[T], compare: Callable[[T, T], Verdict], *,
        server: str | Server | None = None,
        classes: Iterable[Hashable] | Callable[[T], Hashable] | None = None,
        prices: Prices | None = None, price_list: str = "", currency: str = "",
        top_k: int | None = None, reverse: bool = False, parallel: int = 1, max_in_flight: int = 0,
        strategy: Literal["tuned", "paper"] = "tuned", seed: int | None = None, label: str = "",
        request_id: str | None = None,
    ) -> None:
        if parallel < 1 or (top_k is not None and top_k < 1):
            raise ValueError("parallel and top_k must be at least 1.")
        if strategy not in ("tuned", "paper"):
            raise ValueError(f"strategy is 'tuned' or 'paper', not {strategy!r}.")
        if price_list and prices is not None:
            raise ValueError("Give prices or price_list, not both.")
        address = server or os.environ.get("INVSORT_SERVER") or "127.0.0.1:50051"
        self._server = address if isinstance(address, Server) else Server(address)
        self._items = list(items)
        self._oracle = Oracle(self._items, compare, reverse, parallel)
        self.request_id = request_id or secrets.token_hex(16)
        self._request = SortRequest(start={
            # A reversed job records the opposite answers, so it must never pass for the other.
            "request_id": self.request_id + ("/reverse" if reverse else ""),
            "strategy": ENUMS[f"STRATEGY_{strategy.upper()}"], "seed": seed, "label": label,
            "top_k": min(top_k or 0, len(self._items)), "max_in_flight": max_in_flight,
            "currency": currency, "price_list": price_list})
        start = self._request.start
        if callable(classes):
            classes = map(classes, self._items)
        set_classes(start, ["all"] * len(self._items) if classes is None else classes)
        if len(start.item_classes) != len(self._items):
            raise ValueError(f"There are {len(self._items)} items, and classes for "
                             f"{len(start.item_classes)}. Give one class for each item.")
        if not price_list:
            set_prices(start, 1 if prices is None else prices)

    def run(self, budget: Amount | None = None) -> Result[T]:
        """Sorts, or goes on sorting, until the whole job's bill would pass `budget`.

        Raises SortError, or what `compare` raised once the other answers are safe.
        """
        start = self._request.start
        start.ClearField("budget")
        if budget is not None:
            start.budget = to_units(budget, self._decimal_places(), "The budget")
        message = Run(self._server, self._request, self._oracle).result()
        return make_result(message, self._items, start.top_k, self.request_id)

    def _decimal_places(self) -> int:
        if not self._request.start.price_list:
            return int(self._request.start.decimal_places)
        # Only the server knows the list's unit. A run that may spend nothing finds it out.
        request = SortRequest()
        request.CopyFrom(self._request)
        request.start.budget = 0
        return int(Run(self._server, request, self._oracle).result().report.decimal_places)


def sort(items: Iterable[T], compare: Callable[[T, T], Verdict], *,
         classes: Iterable[Hashable] | Callable[[T], Hashable] | None = None,
         prices: Prices | None = None, budget: Amount | None = None, top_k: int | None = None,
         server: str | Server | None = None, parallel: int = 1, reverse: bool = False,
         request_id: str | None = None, **options: Any) -> Result[T]:
    """Sorts `items` at a low bill. It is Job(...).run(budget), and takes all of Job's options."""
    job = Job(items, compare, classes=classes, prices=prices, top_k=top_k, server=server,
              parallel=parallel, reverse=reverse, request_id=request_id, **options)
    try:
        return job.run(budget)
    except BaseException:
        if job._oracle.answer_count and not request_id:
            logging.getLogger("invsort").warning(
                "The sort has stopped. To go on without paying again, call it with request_id=%r.",
                job.request_id)
        raise
