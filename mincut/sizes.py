"""Set sizes as users write them: whole numbers, percentages, one `rest`, and shares."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from mincut.errors import InputError
from mincut.settings import check_whole

_COUNT = re.compile(r"[-+]?[0-9]{1,30}")
_PERCENTAGE = re.compile(r"([0-9]{1,30}(\.[0-9]{0,30})?|\.[0-9]{1,30})%")
_SHARE = re.compile(r"[0-9]{1,30}/[0-9]{1,30}|[0-9.]{1,60}(e[-+]?[0-9]{1,3})?%?")
_ROUND_OFF = Fraction(1, 10**15)
"""A few units in a float's last place: 2/3 as a float is just below two thirds."""
MOST_SHOWN = 16
"""The most sizes that are listed in a line of text."""


@dataclass(frozen=True)
class Sizes:
    """Each part is a count, a share of the nodes, or None for the rest."""

    parts: tuple[int | Fraction | None, ...]

    @classmethod
    def parse(cls, text: str) -> Sizes:
        plain = re.sub(r"\s+%", "%", text.strip(" ,[]()").lower())
        parts = tuple(_part(word) for word in re.split(r"\s*[,;]\s*|\s+", plain))
        if parts.count(None) > 1:
            raise InputError("the sizes can have only one 'rest'")
        return cls(parts)

    @property
    def relative(self) -> bool:
        """Whether the sizes depend on the number of nodes."""
        return not all(isinstance(part, int) for part in self.parts)

    def resolve(self, nodes: int) -> tuple[int, ...]:
        """Shares go to the nearest count; if they make up the whole, to counts that do too."""
        exact = [part * nodes if isinstance(part, Fraction) else part or 0 for part in self.parts]
        sizes = [math.floor(size + Fraction(1, 2)) for size in exact]
        if None in self.parts:
            if sum(sizes) >= nodes:
                raise InputError(
                    f"the other sizes sum to {sum(sizes)}, which leaves none of the {nodes} nodes "
                    "for 'rest'"
                )
            sizes[self.parts.index(None)] = nodes - sum(sizes)
        elif sum(exact) == nodes:
            sizes = [math.floor(size) for size in exact]
            by_remainder = sorted(range(len(sizes)), key=lambda at: sizes[at] - exact[at])
            for at in by_remainder[: nodes - sum(sizes)]:
                sizes[at] += 1
        return tuple(sizes)


def resolve_sizes(m: Any, nodes: int) -> Any:
    """The counts for "45%,45%,rest" or ["45%", 70, "rest"]. Others are left as given."""
    if isinstance(m, Iterable) and not isinstance(m, str):
        try:
            m = list(m)
        except TypeError:  # a NumPy array without dimensions
            return m
        if any(isinstance(size, str) for size in m):
            m = ",".join(map(str, m))
    return Sizes.parse(m).resolve(nodes) if isinstance(m, str) else m


def even_sizes(parts: int, nodes: int) -> tuple[int, ...]:
    """So many sizes that are as even as can be, larger first, and then 0 for the removed set."""
    check_whole("the number of parts", parts, least=2)
    if parts > nodes:
        raise InputError(f"{parts} parts need at least {parts} nodes, but the graph has {nodes}")
    size, larger = divmod(int(nodes), int(parts))
    return (size + 1,) * larger + (size,) * (int(parts) - larger) + (0,)


def largest_side(share: float | Fraction | str, nodes: int) -> int:
    """The most nodes within `share` of them all, which may be 0.6, 2/3, "2/3" or "60%"."""
    exact = _as_written(share)
    if exact is None or not 0 < exact <= 1:
        raise InputError(
            "the largest side is a share of the nodes, above 0 and at most 1, such as 0.6, 2/3 "
            f"or 60%; got {share}"
        )
    return math.floor(exact * nodes * (1 + _ROUND_OFF))


def exact_imbalance(imbalance: float | Fraction | str) -> Fraction:
    """3/100 for 0.03 or "3%". A bare number of 1 or more is refused, as tools differ on it."""
    exact, text = _as_written(imbalance), str(imbalance).strip()
    if exact is None:
        raise InputError(f"the imbalance must be 0 or more, such as 3% or 0.03; got {imbalance!r}")
    if exact >= 1 and not text.endswith("%"):
        raise InputError(
            f"an imbalance of {text} is ambiguous: KaHIP reads it as percent, and METIS as "
            f"thousandths. Write it with a percent sign, as in {text}% or {float(exact) / 10:g}%"
            + (f"; a factor of {text} is {float(100 * (exact - 1)):g}%" if 1 < exact < 2 else "")
        )
    return exact


def exact_weight(weight: float | Fraction | str) -> Fraction:
    """A cap on a part's weight, with 0.1 taken as one tenth."""
    exact = _as_written(weight)
    if exact is None or "%" in str(weight) or exact > 10**200:
        raise InputError(f"the largest weight must be a number, 0 or more; got {weight!r}")
    return exact


def _as_written(number: object) -> Fraction | None:
    """The decimal, fraction or percentage that `number` prints as, unless that is negative."""
    text = re.sub(r" *([/%]) *", r"\1", str(number).strip().lower())
    try:
        exact = Fraction(text.removesuffix("%")) if _SHARE.fullmatch(text) else None
    except (ValueError, ZeroDivisionError):
        return None
    return exact / 100 if exact and text.endswith("%") else exact


def join_sizes(sizes: Iterable[int]) -> str:
    """The sizes as `--m` takes them."""
    return ",".join(map(str, sizes))


def show_sizes(sizes: Sequence[int]) -> str:
    """The sizes for a message: all of a few, or else the first and the last ones."""
    if len(sizes) <= MOST_SHOWN:
        return join_sizes(sizes)
    return f"{join_sizes(sizes[:4])},...,{join_sizes(sizes[-4:])} ({len(sizes)} sets)"


def _part(word: str) -> int | Fraction | None:
    if word == "rest":
        return None
    if _COUNT.fullmatch(word):
        return int(word)
    if _PERCENTAGE.fullmatch(word):
        return Fraction(word[:-1]) / 100
    raise InputError(
        f"'{word}' in the sizes is not a whole number, a percentage or 'rest'. "
        "Write the sizes as 70,70,4 or 45%,45%,rest."
    )
