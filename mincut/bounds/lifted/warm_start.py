"""A start for DNN from the cheaper relaxations: a matrix Y, and multipliers N.

The multipliers of `DNN_block` and of `SDP` both carry over to DNN with their bounds unchanged. The
first is the stronger for many sets, and the second on sparse graphs with few.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mincut.bounds.blocks import method as blocks_method
from mincut.bounds.blocks.certificate import Blocks
from mincut.bounds.blocks.splitting import Splitting
from mincut.bounds.lifted import sdp_low_rank
from mincut.bounds.lifted.factor import Factor
from mincut.bounds.lifted.space import Lifting, lifted_shape
from mincut.bounds.method import Context
from mincut.linalg.transport import solve_transport
from mincut.runtime.arrays import Floats

_BLOCK_STEPS = 200
_SDP_TRIAL_ROUNDS = 3
"""A few rounds show roughly where the SDP will end. It goes on only if that is the higher."""
_SDP_MOST_SETS = 5
"""With more sets the SDP is far dearer than the blocks, and seldom stronger."""


class Start(NamedTuple):
    y: Floats
    multiplier: Floats
    work: float


def warm_start(lifting: Lifting, context: Context) -> Start:
    problem, settings = lifting.problem, context.settings
    context = replace(context, work=None, certify=False)
    limit = settings.max_iterations or _BLOCK_STEPS
    steps = replace(settings, max_iterations=min(_BLOCK_STEPS, limit))
    state = Splitting(Blocks(problem))
    bound = blocks_method.solve(state, replace(context, settings=steps))
    work = bound.work or 0.0
    if problem.columns <= _SDP_MOST_SETS and sdp_low_rank.only_choice(lifted_shape(problem)):
        factor = Factor(lifting, np.random.default_rng(settings.seed))
        for _ in range(_SDP_TRIAL_ROUNDS):
            factor.improve()
            work += sdp_low_rank.round_work(lifted_shape(problem))
        if factor.value * lifting.unit > max(bound.value, 0):
            work += sdp_low_rank.solve_low_rank(lifting, context, factor).work or 0.0
            rows = factor.factor()
            return Start(rows @ rows.T, factor.multiplier(), work)
    return Start(_lifted_matrix(lifting, state), _lifted_multiplier(lifting, state), work)


def _lifted_matrix(lifting: Lifting, state: Splitting) -> Floats:
    """The blocks on the diagonal. Off it: if v is not in u's set, it goes where it would anyway."""
    n, k, block_of = lifting.n, lifting.k, state.blocks.block_of
    x = state.shares[block_of]
    y = np.zeros((lifting.order, lifting.order))
    for i, block in enumerate(block_of):
        own = state.states[block].box(x[i])[1:, 1:]
        elsewhere = x / np.maximum(1 - x[i], 1e-6)
        rows = (x[i][:, None] - own)[:, None, :] * elsewhere
        rows[:, i] = own
        y[1 + i * n : 1 + (i + 1) * n, 1:] = rows.reshape(n, k * n)
    y[0, 0], y[0, 1:] = lifting.corner, 2 * math.sqrt(lifting.corner) * x.ravel()
    return (y + y.T) / 2


def _lifted_multiplier(lifting: Lifting, state: Splitting) -> Floats:
    """An N whose bound is that of the blocks' multipliers.

    On the face, Y_i[v, v] - x_iv is minus the sum of row (i, v)'s gangster entries. So a multiplier
    of that difference moves to those entries, and only prices of x remain. Less their share that
    is the same at every partition, these are non-negative, and so fit into row 0.
    """
    n, blocks, problem = lifting.n, state.blocks, lifting.problem
    own = [blocks.tighten(*pair) for pair in zip(blocks.blocks, state.multipliers(), strict=True)]
    diagonals = np.array([own[block].diagonal()[1:] for block in blocks.block_of])
    prices = np.array([blocks.prices(blocks.blocks[b], own[b]) for b in blocks.block_of])
    # The blocks charge d to the diagonal of the removed set's Y, and not to its x.
    diagonals[problem.k - 1 :] += 2 * blocks.half.sum(axis=1)
    first, second = np.triu_indices(lifting.k, 1)
    gangster = -(diagonals[first] + diagonals[second]).ravel() / 2
    value = blocks.certify(own) / lifting.unit
    multiplier = lifting.multiplier(value / lifting.corner, gangster)
    for i, block in enumerate(blocks.block_of):
        inside = slice(1 + i * n, 1 + (i + 1) * n)
        multiplier[inside, inside] = own[block][1:, 1:] - np.diag(own[block].diagonal()[1:])
    prices -= solve_transport(prices.T, problem.m[: lifting.k])[1][:, None]
    prices -= prices.min(axis=0)
    multiplier[0, 1:] = multiplier[1:, 0] = prices.ravel() / (2 * math.sqrt(lifting.corner))
    return multiplier
