"""The registry of methods by name, for cuts and for separations."""

from mincut.bounds.blocks import method as blocks
from mincut.bounds.branch import method as branch
from mincut.bounds.count import method as count
from mincut.bounds.eigenvalue import basic, best_diagonal, projected
from mincut.bounds.eigenvalue import separation as eigenvalue_separation
from mincut.bounds.flow import method as flow
from mincut.bounds.flow import separation as flow_separation
from mincut.bounds.integer import method as exact
from mincut.bounds.lifted import dnn, sdp
from mincut.bounds.method import Method
from mincut.bounds.prices import method as prices
from mincut.bounds.qp import method as qp
from mincut.errors import InputError, suggest
from mincut.partitioning import Partitioning
from mincut.problem import Problem
from mincut.separation import Separation

METHODS: dict[str, Method[Problem]] = {
    "eig_basic": basic.METHOD,
    "eig_-L": projected.LAPLACIAN,
    "eig_A": projected.ADJACENCY,
    "count": count.METHOD,
    "QP": qp.METHOD,
    "SDP": sdp.METHOD,
    "DNN": dnn.METHOD,
    "DNN_block": blocks.METHOD,
    "eig_opt": best_diagonal.METHOD,
    "flow": flow.METHOD,
    "branch": branch.METHOD,
    "prices": prices.METHOD,
    "exact": exact.METHOD,
}
SEPARATION_METHODS: dict[str, Method[Separation]] = {
    "eig_-L": eigenvalue_separation.METHOD,
    "flow": flow_separation.METHOD,
    "branch": branch.SEPARATION,
    "exact": exact.SEPARATION,
}
PARTITION_METHODS: dict[str, Method[Partitioning]] = {
    "flow": flow.PARTITION,
    "branch": branch.PARTITION,
    "prices": prices.PARTITION,
    "exact": exact.PARTITION,
}
"""A bound for exact sizes does not hold under a cap, so only these take that question."""


def canonical_name(name: str) -> str:
    """The registry's spelling of `name`, which may be in any letter case."""
    spellings = {known.lower(): known for known in METHODS} | {"eig_l": "eig_-L"}
    try:
        return spellings[str(name).strip().lower()]
    except KeyError:
        raise InputError(f"unknown method '{name}'. {suggest(str(name), METHODS)}") from None
