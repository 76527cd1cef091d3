"""The two things that a file may give each node: a label or a weight."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mincut.graph import WEIGHT_RANGE
from mincut.io.tables.cells import NUMBER
from mincut.io.text.source import whole_number
from mincut.runtime.arrays import Floats

_TRUTH = {"false": 0, "true": 1}


class Quantity(NamedTuple):
    """What the values mean.

    Attributes:
        parse: the value that a word spells, or None if it spells none, as in a heading.
        headings: finds the usual names of the column of values.
        least, most: the range of the values other than 0.
        labels: whether the values are labels: whole numbers, which lists of nodes may stand for.
    """

    noun: str
    parse: Callable[[str], float | None]
    headings: re.Pattern[str]
    least: float
    most: float
    labels: bool = False

    @property
    def expected(self) -> str:
        if self.labels:
            return f"a whole number from {self.least} to {self.most}"
        return f"0 or a number from {self.least:g} to {self.most:g}"

    def allows(self, values: Floats) -> NDArray[np.bool_]:
        allowed = (values == 0) | ((values >= self.least) & (values <= self.most))
        return np.asarray(allowed & (values == np.rint(values)) if self.labels else allowed)


def to_count(word: str) -> int | None:
    """The whole number, not negative, that `word` spells."""
    if len(word) < 19 and word.isascii() and word.isdigit():
        return int(word)
    return _TRUTH.get(word.lower(), whole_number(word.encode(errors="replace")))


def _to_label(word: str) -> int | None:
    return -1 if word == "-1" else to_count(word)


def _to_weight(word: str) -> float | None:
    return float(word.replace(",", ".")) if NUMBER.fullmatch(word) else _TRUTH.get(word.lower())


WEIGHTS = Quantity("weight", _to_weight, re.compile(r"(?i)weight|wgt|load|cost"), *WEIGHT_RANGE)


def labels_from(least: int, most: int) -> Quantity:
    headings = re.compile(r"(?i)part|block|cluster|commun|member|set|side|group|class|colou?r")
    return Quantity("label", _to_label, headings, least, most, labels=True)
