"""Set sizes as users write them: whole numbers, percentages and one `rest`."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

from mincut.errors import InputError

_COUNT = re.compile(r"[-+]?[0-9]{1,30}")
_PERCENTAGE = re.compile(r"([0-9]{1,30}(\.[0-9]{0,30})?|\.[0-9]{1,30})%")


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


def join_sizes(sizes: Iterable[int]) -> str:
    """The sizes as `--m` takes them."""
    return ",".join(map(str, sizes))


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
