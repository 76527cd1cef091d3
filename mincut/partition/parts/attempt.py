"""One attempt: a multilevel cycle of annealing, after which the caps are made to hold."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mincut.partition.levels import Level, typical_weight, weight_range
from mincut.partition.multilevel import cycle
from mincut.partition.parts.annealing import Cooling, anneal
from mincut.partition.parts.balance import balance, excesses
from mincut.partition.parts.growing import grow_parts
from mincut.partition.parts.packing import shed, swap_to_fit
from mincut.partition.parts.pieces import find_pieces, join_strays
from mincut.runtime.arrays import Ints, Labels
from mincut.runtime.compilation import kernel
from mincut.runtime.deadline import Deadline
from mincut.runtime.memory import cache_misses
from mincut.runtime.random_numbers import new_state

# The cuts of meshes hardly depend on these constants. Networks with hubs do, each in its own way.
# So the attempts draw from ranges, and the evolution chooses.
_COARSEST = 6, 48
"""The range of the coarsest graph's nodes for each part."""
_FRESH_HEAT, _GUIDED_HEAT, _FINAL_HEAT, _COLD = (0.5, 1.05), (0.3, 1.1), 0.25, 0.1
"""First temperatures and the last, in edge weights, for nodes with three neighbours."""
_MELTING = 1.5
"""A first partition is crude, so it starts this much hotter."""
_SLOPES = 0.06, 0.3
"""What an excess of one mean node costs at the start and at the end of a cooling, in that unit."""
_LOOSEST, _FEW_PARTS = 0.02, 8
"""The first slope is drawn from down to this share of it. A hub, or a wing of a mesh, can change
parts only if the caps give way until its neighbours have followed. Many parts could not regain
their balance, so past a few the range narrows."""
_COARSE_SWEEPS, _FINAL_SWEEPS = 0.3, 0.15
"""A level with a share x of the nodes gets x to the first power of the sweeps, as its boundaries
are shorter. The last cooling, under hard caps, gets the second share."""
_CAREFUL = 0.3
"""If parts are to be connected, this share of the attempts keeps them so on every level. The others
anneal faster, and mend them at the end."""
_CALL_WORK = 50_000
"""The time in Python around a cooling, as work."""


class Score(NamedTuple):
    """Less is better, in this order.

    Attributes:
        excess: the weight above the caps.
        strays: if the parts are to be connected, their pieces beyond one each.
    """

    excess: int
    strays: int
    cut: float


@dataclass(frozen=True)
class Task:
    """Split `level` into parts within the `caps`, none empty, and perhaps `connected`."""

    level: Level
    caps: Ints
    connected: bool
    deadline: Deadline

    def score(self, labels: Labels) -> Score:
        strays = find_pieces(self.level, labels)[2] - len(self.caps) if self.connected else 0
        return Score(excesses(self.level, labels, self.caps)[1], strays, _cut(self.level, labels))

    def attempt(
        self, guides: Sequence[Labels], sweeps: float, rng: np.random.Generator
    ) -> tuple[Labels, int]:
        """Labels from a cycle with so many `sweeps` on the finest level, and the work."""
        parts, work, prices = len(self.caps), 0, np.zeros(len(self.caps))
        heat = log_uniform(rng, *(_GUIDED_HEAT if guides else _FRESH_HEAT))

        loose = log_uniform(rng, _LOOSEST, 1) ** min(1, _FEW_PARTS / parts)
        careful = self.connected and rng.random() < _CAREFUL

        def start(coarsest: Level) -> Labels:
            return grow_parts(coarsest, self.caps, new_state(rng))

        def cool(level: Level, labels: Labels, heat: float, connected: bool) -> Labels | None:
            nonlocal work
            own_sweeps = sweeps * (len(labels) / len(self.level.mass)) ** _COARSE_SWEEPS
            cooling = _cooling(level, own_sweeps, heat, rng)._replace(connected=connected)
            cooling = cooling._replace(soft=cooling.soft * loose)
            if connected:
                join_strays(level, labels, parts)
            best, spent = anneal(level, labels, self.caps, prices, cooling, rng, self.deadline)
            work += spent + 10 * len(level.indices) + 40 * len(labels) + _CALL_WORK  # coarsening
            return best

        def refine(level: Level, labels: Labels, _share: float, first: bool) -> Labels:
            nonlocal work
            melting = first and not guides
            best = cool(level, labels, heat * (_MELTING if melting else 1), careful and not melting)
            if level is not self.level:
                return labels
            if self.connected and self.score(labels).strays:
                best = cool(level, labels, heat, connected=True)
            labels, spent = self.settle(labels, _FINAL_SWEEPS * sweeps, rng)
            work += spent
            return labels if best is None else min(best, labels, key=self.score)

        def too_few(level: Level) -> bool:
            return len(level.mass) < 2 * parts

        nodes, deadline = parts * log_uniform(rng, *_COARSEST), self.deadline
        labels = cycle(self.level, guides, nodes, start, refine, rng, deadline, too_coarse=too_few)
        return labels, int(work * cache_misses(len(labels)))

    def settle(self, labels: Labels, sweeps: float, rng: np.random.Generator) -> tuple[Labels, int]:
        """`labels`, made in place to keep the caps if they can be, and cooled under hard caps."""
        level, caps, typical = self.level, self.caps, typical_weight(self.level)
        excess, work = balance(level, labels, caps, typical, self.connected, new_state(rng))
        if excess and shed(level, labels, caps):
            tries = 2000 + 20 * len(labels)
            swap_to_fit(level, labels, caps, tries, new_state(rng))
            work += 10 * tries
        cooling = _cooling(level, sweeps, _FINAL_HEAT, rng)
        cooling = cooling._replace(soft=math.inf, connected=self.connected)
        best, spent = anneal(level, labels, caps, np.zeros(len(caps)), cooling, rng, self.deadline)
        return (labels if best is None else best), work + spent + _CALL_WORK


def log_uniform(rng: np.random.Generator, least: float, most: float) -> float:
    return float(least * (most / least) ** rng.random())


def _cooling(level: Level, sweeps: float, heat: float, rng: np.random.Generator) -> Cooling:
    """A node's gains spread as the root of its degree, and so do the temperatures."""
    n = len(level.mass)
    spread, grain = math.sqrt(max(len(level.indices) / n, 1.0) / 3), max(level.mass.sum() / n, 1.0)
    heavy, light = (spread * weight for weight in weight_range(level, rng))
    soft, stiff = float(_SLOPES[0] * heavy / grain**2), float(_SLOPES[1] * light / grain**2)
    return Cooling(max(1, math.ceil(sweeps)), heat * heavy, _COLD * light, soft, stiff, False)


@kernel
def _cut(level: Level, labels: Labels) -> float:
    total = 0.0
    for v in range(len(labels)):
        for e in range(level.indptr[v], level.indptr[v + 1]):
            total += level.weights[e] * (labels[level.indices[e]] > labels[v])
    return total
