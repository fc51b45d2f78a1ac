"""What a sort returns or raises."""

import enum
from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, Generic, TypeVar

from ._wire import ENUMS, to_plain

T = TypeVar("T")


class SortError(Exception):
    """The server refused, ended or could not be reached. It keeps every answer that it took.

    `code` is the name of a gRPC status, such as "UNAVAILABLE".
    """

    def __init__(self, code: str, message: str) -> None:
        super().__init__(code, message)
        self.code = code

    def __str__(self) -> str:
        return str(self.args[1])


class Link(enum.Enum):
    """How an item of the result stands to the next."""

    LESS = ENUMS["LINK_LESS"]  # It comes first.
    EQUAL = ENUMS["LINK_EQUAL"]
    UNKNOWN = ENUMS["LINK_UNKNOWN"]  # Forbidden, out of budget, or lost to contradictions.


@dataclass(frozen=True)
class Result(Generic[T]):
    """The order and its bill."""

    # In order, equal ones as they were given; only the first `top_k` if that was set.
    items: list[T]
    # False if the budget ran out. `items` is then the best order so far.
    completed: bool
    # The whole job's bill, earlier runs included.
    cost: Decimal
    question_count: int
    job_id: str
    # Give it to another sort of the same items to continue this job.
    request_id: str = field(repr=False)
    # The index that each of `items` had.
    order: list[int] = field(repr=False)
    # One for each two neighbours.
    links: list[Link] = field(repr=False)
    # Unless completed: the least and the greatest rank, from 1, that each of `items` can have.
    rank_ranges: list[tuple[int, int]] = field(repr=False)
    # If `top_k` cuts through a forbidden stripe: its other items, whose claim is as good.
    contenders: list[T] = field(repr=False)
    # The CostReport of sort.proto. Its amounts are whole units; see its "decimal_places".
    report: dict[str, Any] = field(repr=False)


def make_result(message: Any, items: Sequence[T], top_k: int, request_id: str) -> Result[T]:
    report = message.report
    if message.state == ENUMS["JOB_STATE_CANCELLED"]:
        raise SortError("CANCELLED", f"Job {report.job_id} was cancelled. Start a new one.")
    if sorted(message.order) != list(range(len(items))):
        raise SortError("INTERNAL", "The server's result does not hold each item once.")
    order = list(message.order)[:top_k or None]
    return Result(
        items=[items[index] for index in order],
        completed=message.state == ENUMS["JOB_STATE_COMPLETED"],
        cost=Decimal(f"{report.total_cost}E-{report.decimal_places}"),
        question_count=report.question_count,
        job_id=report.job_id,
        request_id=request_id,
        order=order,
        links=[Link(link) for link in list(message.links)[:max(0, len(order) - 1)]],
        rank_ranges=list(zip(message.least_ranks, message.greatest_ranks))[:len(order)],
        contenders=[items[index] for index in message.order[top_k:top_k + message.contender_count]],
        report=to_plain(report),
    )
