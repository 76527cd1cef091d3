"""The certificate of `SDP` and `DNN`: a lower bound from any matrix of multipliers.

Symbols are as in `space`. Let N be symmetric, and non-negative outside (0, 0) and the gangster
entries. A partition's Y is non-negative and is 0 at the gangster entries, so <N, Y> >= N_00 Y_00.
With Y = V-hat R V-hat', and R positive semidefinite of known trace,

    cut = <N, Y> + <C - N, Y> >= N_00 Y_00 + trace(R) lambda_min(V-hat' (C - N) V-hat).

This is weak duality. The best such N gives DNN; the best N that is zero outside (0, 0) and the
gangster entries gives the dual (5.10) of Theorem 5.1's SDP, whose W is 2 N. The trace adds nothing
there, as it follows from the other constraints.
"""

import math

import numpy as np

from mincut.bounds.checked import headroom, in_plain_units, set_prices, triangle
from mincut.bounds.lifted.space import Lifting
from mincut.linalg.lapack import least_eigenpairs
from mincut.linalg.spectrum import round_off
from mincut.runtime.arrays import Floats


def certify(lifting: Lifting, multiplier: Floats) -> float:
    """The bound above, for `multiplier` made symmetric and clipped at 0 where N must be."""
    return certify_with_directions(lifting, multiplier, 1)[0]


def certify_with_directions(
    lifting: Lifting, multiplier: Floats, count: int
) -> tuple[float, Floats]:
    """Also the eigenvectors of the `count` least eigenvalues: the best directions for Y to grow."""
    N = _with_signs(lifting, multiplier)
    constant, slack = float(N[0, 0]) * lifting.corner, lifting.cost() - N
    margin = round_off(lifting.order, abs(constant) + lifting.trace * np.linalg.norm(slack))
    if not math.isfinite(margin):
        raise FloatingPointError("the multipliers are not finite")
    values, rows = least_eigenpairs(lifting.reduce(slack), count)
    return lifting.unit * float(constant + lifting.trace * values[0] - margin), lifting.lift(rows.T)


def certificate_arrays(lifting: Lifting, multiplier: Floats) -> dict[str, Floats]:
    """N with the least eigenvalue moved into its diagonal, which is how the checker takes it."""
    N, cost = _with_signs(lifting, multiplier), lifting.cost()
    least = np.linalg.eigvalsh(lifting.reduce(cost - N))[0] - headroom(cost, N)
    N = in_plain_units(N + least * np.eye(len(N)), lifting.corner, lifting.unit)
    return {"multipliers": triangle(N), "prices": set_prices(lifting.problem, [N])}


def _with_signs(lifting: Lifting, multiplier: Floats) -> Floats:
    symmetric = np.add(multiplier, multiplier.T, dtype=np.float64) / 2
    corner, gangster = symmetric[0, 0], symmetric[lifting.gangster]
    np.maximum(symmetric, 0.0, out=symmetric)
    symmetric[0, 0] = corner
    symmetric[lifting.gangster] = symmetric[lifting.gangster[::-1]] = gangster
    return np.asarray(symmetric)
