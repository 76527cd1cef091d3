"""From a solution Y = F F' of `SDP` or `DNN` to n x k points to round: Proposition 5.2."""

import numpy as np

from mincut.bounds.checked import checked
from mincut.bounds.lifted.certificate import certificate_arrays
from mincut.bounds.lifted.space import Lifting, Solution
from mincut.bounds.method import Bound, Context
from mincut.bounds.steps import approaching
from mincut.partition.rounding import round_points
from mincut.runtime.arrays import Floats


def as_bound(lifting: Lifting, solution: Solution, context: Context) -> Bound:
    """The solution's bound, with its points."""
    points, forecast = _points(lifting, solution.factor), approaching(solution.estimate)
    bound = Bound(solution.value, points, solution.stopped, forecast=forecast)
    if not (context.certify and bound.value > 0):
        return bound
    return checked(bound, lifting.problem, "DNN", certificate_arrays(lifting, solution.multiplier))


def may_rise(lifting: Lifting, value: float, estimate: float, factor: Floats) -> bool:
    """Whether more steps may raise the rounded bound, from `value` towards a high `estimate`.

    A tight relaxation ends on a whole number, and its estimate stays just above that for ever. The
    sure sign of it is a rounded point whose cut meets the bound.
    """
    problem = lifting.problem
    if not problem.graph.integral or problem.round_up(value) >= estimate:
        return False
    labels = round_points(problem, _points(lifting, factor))
    return labels is None or problem.cut(labels) > problem.round_up(value)


def _points(lifting: Lifting, factor: Floats) -> list[Floats]:
    """X1 is column 0 of Y, and X2 its leading eigenvector.

    Where sets can swap places, Y averages over the swaps and neither says much. So X1 is also moved
    both ways along the leading eigenvector of the covariance Y - X1 X1'.
    """
    factor = factor.astype(np.float64)
    corner = max(float(factor[0] @ factor[0]), 1e-300)
    first = factor @ factor[0] / corner
    second = factor @ _main_axis(factor)
    spread = factor - np.outer(first, factor[0])
    away = spread @ _main_axis(spread)
    first *= lifting.corner**0.5
    columns = [first, np.copysign(1.0, second[0]) * second, first + away, first - away]
    return [column[1:].reshape(lifting.k, lifting.n).T for column in columns]


def _main_axis(factor: Floats) -> Floats:
    return np.asarray(np.linalg.eigh(factor.T @ factor)[1][:, -1])
