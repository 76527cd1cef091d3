"""The compiled inner loop of `factor`: L-BFGS with an exact line search.

A factor is k x rank x n, with the nodes innermost, and padded with zeros to whole cache lines so
that every loop runs in vector instructions. A Gram array is k x k x n, padded alike: entry
(i, j, v) is the product of node v's vectors for the sets i and j. Only its part with i < j is used.
All arrays have the factor's precision.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mincut.linalg.simd import LINE, load, new_lines, splat, store
from mincut.runtime.arrays import Floats, Ints
from mincut.runtime.compilation import kernel

_HISTORY = 3
"""The pairs that L-BFGS keeps. Each costs four passes over the factor a step."""


class Adjacency(NamedTuple):
    """A, which acts on the `kept` sets: `dense` and padded, or in CSR form if that is empty."""

    dense: Floats
    indptr: Ints
    indices: Ints
    weights: Floats
    kept: int


def workspace(f: Floats) -> tuple[Floats, Floats]:
    """The arrays that `descend` overwrites: some like the factor `f`, and some like Grams."""
    k, _, n = f.shape
    return new_lines((5 + 2 * _HISTORY, *f.shape), f.dtype), new_lines((4, k, k, n), f.dtype)


@kernel
def descend(
    f: Floats,
    A: Adjacency,
    multipliers: Floats,
    penalty: Floats,
    scales: Floats,
    like_f: Floats,
    like_gram: Floats,
    steps: int,
) -> tuple[float, float, float, float, float]:
    """Lower <C, F F'> + <multipliers, g> + <penalty, g^2> / 2 in place; update the multipliers.

    Set i's steps are in proportion to `scales[i]`. Returns the Lagrangian, the sum of
    |multipliers * g|, and the norms of three gradients: the one that is left, the one that the
    update adds, and that of <C, F F'>.
    """
    k, n = len(f), len(A.indptr) - 1
    image, gradient, before, move, move_image = (
        like_f[0],
        like_f[1],
        like_f[2],
        like_f[3],
        like_f[4],
    )
    moves, changes = like_f[5 : 5 + _HISTORY], like_f[5 + _HISTORY :]
    gram, cross, square, weights = like_gram[0], like_gram[1], like_gram[2], like_gram[3]
    inverses, coefficients, pairs, length = np.zeros(_HISTORY), np.zeros(_HISTORY), 0, 1.0
    _objective(A, f, image)
    _grams(f, f, cross, gram)
    _gradient(f, image, multipliers, penalty, gram, n, weights, gradient)
    whole = _dot(image, image) ** 0.5
    for _ in range(steps):
        if _dot(gradient, gradient) ** 0.5 <= np.finfo(f.dtype).eps * whole:
            break
        _combine(move, -1.0, gradient, 0.0, gradient)
        for age in range(min(pairs, _HISTORY)):
            i = (pairs - 1 - age) % _HISTORY
            coefficients[i] = inverses[i] * _dot(moves[i], move)
            _combine(move, 1.0, move, -coefficients[i], changes[i])
        _condition(move, scales, length, move)
        for age in range(min(pairs, _HISTORY) - 1, -1, -1):
            i = (pairs - 1 - age) % _HISTORY
            share = coefficients[i] - inverses[i] * _dot(changes[i], move)
            _combine(move, 1.0, move, share, moves[i])
        _centre(move, n)

        _objective(A, move, move_image)
        _grams(f, move, cross, square)
        quartic, cubic, quadratic = 0.0, 0.0, _dot(move, move_image) / 2
        for i in range(k):
            for j in range(i + 1, k):
                c, s = cross[i, j], square[i, j]
                quartic += penalty[i, j] * _dot(s, s) / 2
                cubic += penalty[i, j] * _dot(c, s)
                quadratic += _dot(weights[i, j], s) + penalty[i, j] * _dot(c, c) / 2
        step = _line_minimum(quartic, cubic, quadratic, _dot(gradient, move))
        if step == 0:
            break
        _combine(f, 1.0, f, step, move)
        _combine(image, 1.0, image, step, move_image)
        _combine(gram, 1.0, gram, step, cross)
        _combine(gram, 1.0, gram, step**2, square)
        gradient, before = before, gradient
        _gradient(f, image, multipliers, penalty, gram, n, weights, gradient)
        i = pairs % _HISTORY
        _combine(changes[i], 1.0, gradient, -1.0, before)
        _combine(moves[i], step, move, 0.0, move)
        _condition(changes[i], scales, 1.0, move)
        curvature, stiffness = _dot(moves[i], changes[i]), _dot(changes[i], move)
        if min(curvature, stiffness) > 1e-30:
            inverses[i], length, pairs = 1 / curvature, curvature / stiffness, pairs + 1
        else:
            pairs, length = 0, 1.0

    value, error = _dot(f, image) / 2, 0.0
    for i in range(k):
        for j in range(i + 1, k):
            for v in range(n):
                multipliers[i, j, v] = weight = weights[i, j, v]
                value, error = value + weight * gram[i, j, v], error + abs(weight * gram[i, j, v])
    _combine(image, 0.0, f, 0.0, f)
    _combine(cross, 0.0, gram, 0.0, gram)
    _gradient(f, image, cross, penalty, gram, n, weights, before)
    return value, error, _dot(gradient, gradient) ** 0.5, _dot(before, before) ** 0.5, whole


@kernel
def _lines(x: Floats) -> int:
    return x.size * x.itemsize // LINE


@kernel
def _combine(out: Floats, a: float, x: Floats, b: float, y: Floats) -> None:
    """Set `out` to a x + b y."""
    for at in range(_lines(out)):
        store(out, at, splat(x, a) * load(x, at) + splat(y, b) * load(y, at))


@kernel
def _dot(x: Floats, y: Floats) -> float:
    return float(np.dot(x.ravel(), y.ravel()))


@kernel
def _condition(x: Floats, scales: Floats, factor: float, out: Floats) -> None:
    """`factor` (Diag(s) - s s' / sum(s)) x along the sets, for s = `scales`. It sums to 0 there."""
    k, stride, whole = len(x), _lines(x[0]), scales.sum()
    for at in range(stride):
        mean = splat(x, 0.0)
        for i in range(k):
            mean = mean + splat(x, scales[i]) * load(x, i * stride + at)
        mean = splat(x, -1 / whole) * mean
        for i in range(k):
            store(
                out,
                i * stride + at,
                splat(x, factor * scales[i]) * (load(x, i * stride + at) + mean),
            )


@kernel
def _objective(A: Adjacency, f: Floats, out: Floats) -> None:
    """(B kron A) F: for each kept set, the sum of A F over the other kept sets."""
    k, _, n = f.shape
    rows, products = f[: A.kept].reshape(-1, n), out[: A.kept].reshape(-1, n)
    if len(A.dense):
        np.dot(rows, A.dense, products)
    else:
        by_node, total = np.ascontiguousarray(rows.T), np.zeros(len(rows), f.dtype)
        for v in range(len(A.indptr) - 1):
            for e in range(A.indptr[v], A.indptr[v + 1]):
                u, weight = A.indices[e], A.weights[e]
                for row in range(len(total)):
                    total[row] += weight * by_node[u, row]
            for row in range(len(total)):
                products[row, v], total[row] = total[row], 0.0
    stride, zero = _lines(f[0]), splat(f, 0.0)
    for at in range(stride):
        all_kept = zero
        for i in range(A.kept):
            all_kept = all_kept + load(out, i * stride + at)
        for i in range(k):
            others = all_kept + splat(f, -1.0) * load(out, i * stride + at)
            store(out, i * stride + at, others if i < A.kept else zero)


@kernel
def _grams(f: Floats, move: Floats, cross: Floats, square: Floats) -> None:
    """The Gram array of F + t `move` is that of F, + t `cross` + t^2 `square`."""
    k, stride, lines = len(f), _lines(f[0]), _lines(f[0, 0])
    for line in range(lines):
        for i in range(k):
            for j in range(i + 1, k):
                one = other = both = splat(f, 0.0)
                for at in range(line, stride, lines):
                    move_i, move_j = load(move, i * stride + at), load(move, j * stride + at)
                    one = one + load(f, i * stride + at) * move_j
                    other = other + load(f, j * stride + at) * move_i
                    both = both + move_i * move_j
                store(cross, (i * k + j) * lines + line, one + other)
                store(square, (i * k + j) * lines + line, both)


@kernel
def _gradient(
    f: Floats,
    image: Floats,
    multipliers: Floats,
    penalty: Floats,
    gram: Floats,
    n: int,
    weights: Floats,
    out: Floats,
) -> None:
    """The gradient along the face. `weights` becomes multipliers + penalty * gram, symmetric."""
    k, stride, lines = len(f), _lines(f[0]), _lines(f[0, 0])
    for i in range(k):
        for j in range(i + 1, k):
            _combine(weights[i, j], 1.0, multipliers[i, j], penalty[i, j], gram[i, j])
            _combine(weights[j, i], 1.0, multipliers[i, j], penalty[i, j], gram[i, j])
    for line in range(lines):
        for at in range(line, stride, lines):
            mean = splat(f, 0.0)
            for i in range(k):
                total = load(image, i * stride + at)
                for j in range(k):
                    total = total + load(weights, (i * k + j) * lines + line) * load(
                        f, j * stride + at
                    )
                store(out, i * stride + at, total)
                mean = mean + total
            mean = splat(f, -1 / k) * mean
            for i in range(k):
                store(out, i * stride + at, load(out, i * stride + at) + mean)
    _centre(out, n)


@kernel
def _centre(f: Floats, n: int) -> None:
    """Take off the mean over the `n` nodes."""
    rows, lines = f.reshape(-1, f.shape[2]), _lines(f[0, 0])
    present = np.zeros(f.shape[2], f.dtype)
    for v in range(n):
        present[v] = 1
    sums = np.dot(rows, present)
    for row in range(len(rows)):
        mean = splat(f, -sums[row] / n)
        for line in range(lines):
            at = row * lines + line
            store(f, at, load(f, at) + mean * load(present, line))


@kernel
def _line_minimum(a: float, b: float, c: float, slope: float) -> float:
    """A local minimiser of a t^4 + b t^3 + c t^2 + slope t, downhill from 0, by bisection."""
    low, high = 0.0, 1.0 if slope < 0 else -1.0
    for _ in range(60):
        if (((4 * a * high + 3 * b) * high + 2 * c) * high + slope) * slope <= 0:
            break
        low, high = high, 2 * high
    else:
        return 0.0
    for _ in range(30):
        t = (low + high) / 2
        if (((4 * a * t + 3 * b) * t + 2 * c) * t + slope) * slope > 0:
            low = t
        else:
            high = t
    return low
