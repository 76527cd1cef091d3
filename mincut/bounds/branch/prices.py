"""Choosing the prices alpha and beta of `certificate`, by cutting planes. Nothing here is trusted.

At any prices, the best bound is the least, over all labellings that keep the fixed nodes, of

    cost + alpha (w(A) wanted - w(A)) + beta (w(B) wanted - w(B)).

So each labelling met gives a plane above the bound, and the least of these planes is a model of it.
Where the model is at most the limit, no flow can prune. A row of `planes` is (w(A), w(B), w(S),
cost).
"""

from __future__ import annotations

import numpy as np

from mincut.bounds.branch.certificate import A, B, Question
from mincut.runtime.arrays import Floats, Ints
from mincut.runtime.compilation import kernel

COST = 3
MOST_PLANES = 16
_ACCURACY = 0.005
"""How near the model's peak is found, as a share of a typical weight."""
_AMBITION = 0.15
"""New prices go this share of the way from the limit to the model's peak. A short move disturbs the
flow less; a long one needs fewer flows."""


def scratch_polygons() -> Floats:
    """Working memory for `peak`. Each of a labelling's two planes adds at most one corner."""
    return np.zeros((2, 8 + 2 * MOST_PLANES, 2))


@kernel
def wanted_size(question: Question, alpha: float, beta: float) -> int:
    """The w(A) at which these prices earn the least."""
    return question.kept - question.b if alpha < beta else question.a


@kernel
def height(planes: Ints, row: int, question: Question, alpha: float, beta: float) -> float:
    """One labelling's plane at these prices."""
    size = wanted_size(question, alpha, beta)
    missing = size - planes[row, A], question.kept - size - planes[row, B]
    return planes[row, COST] + alpha * missing[0] + beta * missing[1]


@kernel
def _model(planes: Ints, count: int, question: Question, alpha: float, beta: float) -> float:
    least = np.inf
    for row in range(count):
        least = min(least, height(planes, row, question, alpha, beta))
    return least


@kernel
def peak(
    planes: Ints,
    count: int,
    question: Question,
    domain: Floats,
    unit: float,
    prices: Ints,
    polygons: Floats,
) -> tuple[float, float, float]:
    """The model's greatest height over the polygon `domain`, and the prices there.

    It bisects on the height, from that at `prices`. `unit` is a typical weight.
    """
    alpha, beta = float(prices[A]), float(prices[B])
    low, high, step = _model(planes, count, question, alpha, beta), np.inf, unit / 4
    for _ in range(40):
        if high - low <= _ACCURACY * unit:
            break
        level, step = min(low + step, (low + high) / 2), 3 * step
        corners, side = _region_above(planes, count, question, domain, level, polygons)
        if corners:
            alpha = beta = 0.0
            for i in range(corners):
                alpha += polygons[side, i, 0] / corners
                beta += polygons[side, i, 1] / corners
            low = max(level, _model(planes, count, question, alpha, beta))
        else:
            high = level
    return low, alpha, beta


@kernel
def _region_above(
    planes: Ints, count: int, question: Question, domain: Floats, level: float, polygons: Floats
) -> tuple[int, int]:
    """Clip `domain` to where the model is above `level`. Returns its corners' number and row."""
    corners, side = len(domain), 0
    for i in range(corners):
        polygons[0, i, 0], polygons[0, i, 1] = domain[i, 0], domain[i, 1]
    largest = question.kept - question.b
    for plane in range(count * (1 + (question.a != largest))):
        row, size = plane % count, question.a if plane < count else largest
        slope_a, slope_b = size - planes[row, A], question.kept - size - planes[row, B]
        kept = 0
        for i in range(corners):
            j = i + 1 if i + 1 < corners else 0
            x, y = polygons[side, i, 0], polygons[side, i, 1]
            dx, dy = polygons[side, j, 0] - x, polygons[side, j, 1] - y
            here = planes[row, COST] - level + slope_a * x + slope_b * y
            there = here + slope_a * dx + slope_b * dy
            if here > 0 and kept < polygons.shape[1]:
                polygons[1 - side, kept, 0], polygons[1 - side, kept, 1] = x, y
                kept += 1
            if (here > 0) != (there > 0) and kept < polygons.shape[1]:
                share = here / (here - there)
                polygons[1 - side, kept, 0] = x + share * dx
                polygons[1 - side, kept, 1] = y + share * dy
                kept += 1
        corners, side = kept, 1 - side
    return corners, side


@kernel
def approach(
    planes: Ints, count: int, question: Question, top: tuple[float, float, float], prices: Ints
) -> None:
    """Move `prices` towards the peak `top`, just until the model is well above the limit."""
    level = question.limit + _AMBITION * (top[0] - question.limit)
    alpha, beta = float(prices[A]), float(prices[B])
    if _model(planes, count, question, alpha, beta) >= level:
        return
    rise_a, rise_b, short, long = top[1] - alpha, top[2] - beta, 0.0, 1.0
    for _ in range(12):
        middle = (short + long) / 2
        if _model(planes, count, question, alpha + middle * rise_a, beta + middle * rise_b) < level:
            short = middle
        else:
            long = middle
    prices[A], prices[B] = int(alpha + long * rise_a), int(beta + long * rise_b)
