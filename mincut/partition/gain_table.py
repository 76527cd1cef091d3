"""The gain table, from which the local searches read the change in cut of any move.

`uncut[s, v]` is the weight of v's edges to kept nodes that are not cut if v lies in set s: its
edges into s, or all of them if s is the removed set. Moving v from set a to set b adds
`uncut[a, v] - uncut[b, v]` to the cut. A row is a set, so that a move updates just two rows.
"""

from __future__ import annotations

import numpy as np
import scipy.sparse as sp

from mincut.partition.levels import Level
from mincut.runtime.arrays import Floats, Labels
from mincut.runtime.compilation import int64, kernel, uint32
from mincut.runtime.memory import available_memory

_BYTES_FOR_AN_EDGE = 16
"""So many bytes of a row are updated in vector instructions in the time of one scattered entry."""


def narrowest_type(level: Level) -> type:
    """The smallest type that holds a table exactly. A small table stays in the cache."""
    if not level.unit:
        return np.float64
    return np.int16 if np.diff(level.indptr).max() < 2**15 else np.int32


def dense_rows(level: Level) -> Floats:
    """The adjacency matrix for `move_dense`; or an empty one, if it would not pay or not fit."""
    n, dtype = len(level.mass), narrowest_type(level)
    size = n * n * np.dtype(dtype).itemsize
    if size > min(_BYTES_FOR_AN_EDGE * len(level.indices), available_memory() / 4):
        return np.zeros((0, 0), dtype)
    pattern = level.indices.view(np.int32), level.indptr
    weights: Floats = level.weights.astype(dtype, copy=False)
    return np.asarray(sp.csr_array((weights, *pattern), (n, n)).toarray())


def gain_table(level: Level, labels: Labels, k: int, dtype: type = np.float64) -> Floats:
    """The k x n table for `labels`."""
    uncut: Floats = np.zeros((k, len(labels)), dtype)
    _fill(level, labels, uncut)
    return uncut


@kernel
def _fill(level: Level, labels: Labels, uncut: Floats) -> None:
    indptr, indices, weights, _, unit = level
    removed = len(uncut) - 1
    for v in range(len(labels)):
        total = 0.0
        for e in range(indptr[v], indptr[v + 1]):
            label = labels[indices[e]]
            if label != removed:
                weight = 1.0 if unit else weights[e]
                uncut[label, v] += weight
                total += weight
        uncut[removed, v] = total


@kernel
def tabled_cut(labels: Labels, uncut: Floats) -> float:
    """The cut according to the table, to round-off."""
    total = 0.0
    for v in range(len(labels)):
        total += uncut[-1, v] - uncut[labels[v], v]
    return total / 2


@kernel
def move(level: Level, labels: Labels, uncut: Floats, v: int, target: int) -> int:
    """Move v to the set `target`, update the table, and return the work done.

    It takes no slice of the table: Numba's reference counts would cost as much as 50 edges.
    """
    first, last = uint32(level.indptr[v]), uint32(level.indptr[v + 1])
    left, entered, removed = uint32(labels[v]), uint32(target), len(uncut) - 1
    labels[v] = target
    leave = uncut.dtype.type(1 if left == removed else -1)
    enter = uncut.dtype.type(-1 if entered == removed else 1)
    if level.unit:
        for e in range(first, last):
            u = level.indices[e]
            uncut[left, u] += leave
            uncut[entered, u] += enter
    else:
        for e in range(first, last):
            u, weight = level.indices[e], level.weights[e]
            uncut[left, u] += leave * weight
            uncut[entered, u] += enter * weight
    return int64(last - first) + 10


@kernel
def move_dense(
    level: Level, dense: Floats, labels: Labels, uncut: Floats, v: int, target: int
) -> int:
    """The same from row v of the `dense` adjacency matrix, in vector instructions."""
    left, entered, removed = uint32(labels[v]), uint32(target), len(uncut) - 1
    labels[v] = target
    leave = uncut.dtype.type(1 if left == removed else -1)
    enter = uncut.dtype.type(-1 if entered == removed else 1)
    for u in range(len(labels)):
        uncut[left, u] += leave * dense[v, u]
    for u in range(len(labels)):
        uncut[entered, u] += enter * dense[v, u]
    return level.indptr[v + 1] - level.indptr[v] + 10


@kernel
def copy_labels(source: Labels, target: Labels) -> None:
    """`target[:] = source`, which Numba takes seconds to compile."""
    for v in range(len(source)):
        target[v] = source[v]
