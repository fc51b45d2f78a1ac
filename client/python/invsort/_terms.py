"""Turns the caller's classes and prices into a job's terms. Money is never a float."""

import difflib
from collections.abc import Hashable, Iterable, Mapping
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import Any, Final

Amount = int | float | str | Decimal
# The keys are "cross", "same", or a pair of classes.
Prices = Amount | Mapping[Any, Amount]

FORBIDDEN: Final = "forbidden"

_MOST_CLASSES = 256
_MOST_PLACES = 18
_MOST_UNITS = 2**63 - 1


def set_classes(start: Any, classes: Iterable[Hashable]) -> None:
    """A class is known by its name, which is str() of it."""
    index: dict[str, int] = {}
    start.item_classes.extend([index.setdefault(str(name), len(index)) for name in classes])
    if len(index) > _MOST_CLASSES:
        raise ValueError(f"There are {len(index)} classes, and a job may have {_MOST_CLASSES}.")
    start.classes.extend(list(index) or ["all"])


def set_prices(start: Any, prices: Prices) -> None:
    """Gives every pair of `start.classes` a price, in units of the finest place among them."""
    names = list(start.classes)
    if not isinstance(prices, Mapping):
        prices = {"cross": prices, "same": prices}
    if not start.item_classes:
        prices = {"same": 0}
    rules: dict[Hashable, Decimal | None] = {}
    for key, price in prices.items():
        amount = None if price == FORBIDDEN else _decimal(price, f"The price of {key!r}")
        if rules.setdefault(_scope(key, names), amount) != amount:
            raise ValueError(f"{key!r} has two different prices. Keep one.")
    pairs = [(a, b) for a in range(len(names)) for b in range(a, len(names))]
    amounts = [_price_of(a, b, rules, names) for a, b in pairs]
    places = max([0] + [-int(each.as_tuple().exponent) for each in amounts if each is not None])
    if places > _MOST_PLACES:
        raise ValueError(f"A price may have at most {_MOST_PLACES} decimal places. Round it.")
    start.decimal_places = places
    for (a, b), amount in zip(pairs, amounts):
        if amount is None:
            start.prices.add(class_a=a, class_b=b, forbidden=True)
        else:
            start.prices.add(class_a=a, class_b=b, amount=to_units(amount, places, "A price"))


def to_units(amount: Amount, places: int, what: str) -> int:
    """Drops finer digits, which changes no budget: every bill is a whole number of units."""
    units = int(Fraction(_decimal(amount, what)) * 10**places)
    if units > _MOST_UNITS:
        raise ValueError(f"{what} is too large to hold exactly with {places} decimal places.")
    return units


def _decimal(amount: Amount, what: str) -> Decimal:
    try:
        value = Decimal(str(amount))  # By its digits, so that 0.1 is a tenth.
    except InvalidOperation:
        value = Decimal("NaN")
    if not value.is_finite() or value < 0 or abs(value.adjusted()) > 100:
        raise ValueError(f"{what} is {amount!r}. Give an amount such as 20 or '0.05'.")
    return value.normalize() if isinstance(amount, float) else value


def _scope(key: object, names: list[str]) -> Hashable:
    if key in ("cross", "same"):
        return str(key)
    if not isinstance(key, tuple) or len(key) != 2:
        raise ValueError(f"A key of prices is 'cross', 'same' or a pair of classes, not {key!r}.")
    for name in map(str, key):
        if name not in names:
            near = " or ".join(map(repr, difflib.get_close_matches(name, names)))
            hint = f"; did you mean {near}?" if near else "."
            raise ValueError(f"No item has the class {name!r}{hint}")
    return tuple(sorted(names.index(str(name)) for name in key))


def _price_of(a: int, b: int, rules: Mapping[Hashable, Decimal | None],
              names: list[str]) -> Decimal | None:
    default = "same" if a == b else "cross"
    scope: Hashable = (a, b) if (a, b) in rules else default
    if scope not in rules:
        raise ValueError(
            f"No price for comparing {names[a]!r} with {names[b]!r}. Add {default!r} to prices.")
    if a != b and rules[scope] is None:
        raise ValueError("Only comparisons within a class can be forbidden: a cross comparison is "
                         "the only way to tell how two classes interleave.")
    return rules[scope]
