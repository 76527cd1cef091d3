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
from mincut.runtime.random_numbers import new_state

P = dict(
    nodes=12,
    hot=0.55,
    cold=0.12,
    soft=0.04,
    stiff=0.15,
    learning=0.2,
    interior=0.05,
    melt=1.5,
    gl=0.5,
    gh=1.6,
    final=0.15,
    fh=0.25,
    loose=0,
    power=0.0,
    coarse_cold=1.0,
    keep=1,
)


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
    """Split `level` into parts of at most the weights `caps`, none empty and perhaps `connected`."""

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
        """Labels from a cycle with so many `sweeps` on each level, and the work."""
        parts, work = len(self.caps), 0
        prices = np.zeros(parts)
        heat = (
            math.exp(rng.uniform(*np.log((P["gl"], P["gh"])))) if guides else rng.uniform(0.8, 1.25)
        )
        loose = P["loose"] and rng.random()

        def refine(level: Level, labels: Labels, share: float, first: bool) -> Labels:
            nonlocal work
            melting = first and not guides
            s = sweeps * (len(self.level.mass) / len(level.mass)) ** P["power"]
            cooling = self._cooling(level, s, heat * (P["melt"] if melting else 1), rng, loose)
            if melting:
                cooling = cooling._replace(connected=False)
            if not P["keep"]:
                prices[:] = 0
            best, spent = anneal(level, labels, self.caps, prices, cooling, rng, self.deadline)
            work += spent + 10 * len(level.indices) + 40 * len(labels) + 50_000
            if melting and self.connected:
                join_strays(level, labels, parts)
            if level is self.level:
                labels, spent = self.settle(labels, P["final"] * sweeps, rng)
                work += spent
                return labels if best is None else min(best, labels, key=self.score)
            return labels

        def start(coarsest: Level) -> Labels:
            return grow_parts(coarsest, self.caps, new_state(rng))

        def too_coarse(level: Level) -> bool:
            return len(level.mass) < 2 * parts

        nodes = P["nodes"] * parts * 2 ** rng.uniform(-1, 1)
        labels = cycle(
            self.level, guides, nodes, start, refine, rng, self.deadline, too_coarse=too_coarse
        )
        return labels, work

    def settle(self, labels: Labels, sweeps: float, rng: np.random.Generator) -> tuple[Labels, int]:
        """`labels`, changed in place to keep the caps if they can be, and cooled under hard caps."""
        level, caps = self.level, self.caps
        excess, work = balance(
            level, labels, caps, typical_weight(level), self.connected, new_state(rng)
        )
        if excess and shed(level, labels, caps, new_state(rng)):
            tries = 2000 + 20 * len(labels)
            swap_to_fit(level, labels, caps, tries, new_state(rng))
            work += 10 * tries
        cooling = self._cooling(level, sweeps, P["fh"] / P["hot"], rng, 0)._replace(soft=math.inf)
        best, spent = anneal(level, labels, caps, np.zeros(len(caps)), cooling, rng, self.deadline)
        return (labels if best is None else best), work + spent + 50_000

    def _cooling(
        self, level: Level, sweeps: float, heat: float, rng: np.random.Generator, loose: float
    ) -> Cooling:
        n = len(level.mass)
        unit = math.sqrt(max(len(level.indices) / n, 1.0) / 3)
        heavy, light = weight_range(level, rng)
        hot, cold = P["hot"] * heat * unit * heavy, P["cold"] * unit * light
        if level is not self.level:
            cold *= P["coarse_cold"]
        grain = max(float(level.mass.sum()) / n, 1.0)
        soft = P["soft"] * min(1, P["loose"] / n) ** loose
        slopes = soft * unit * heavy / grain**2, P["stiff"] * unit * light / grain**2
        return Cooling(
            math.ceil(sweeps), hot, cold, *slopes, self.connected, P["learning"], P["interior"]
        )


@kernel
def _cut(level: Level, labels: Labels) -> float:
    total = 0.0
    for v in range(len(labels)):
        for e in range(level.indptr[v], level.indptr[v + 1]):
            total += level.weights[e] * (labels[level.indices[e]] > labels[v])
    return total
