"""Sorts items whose comparisons cost money. The items never leave this process.

    result = invsort.sort(essays, judge, classes=languages, prices={"cross": 1, "same": 20})
    print(result.items, result.cost)
"""

from ._job import Job, sort
from ._result import Link, Result, SortError
from ._server import Server
from ._terms import FORBIDDEN

__all__ = ["FORBIDDEN", "Job", "Link", "Result", "Server", "SortError", "sort"]
