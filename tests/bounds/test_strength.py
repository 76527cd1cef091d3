"""What each method must reach. A bound of 0 is valid, so the contract alone would let it pass.

A new method needs a line in `DEMANDS`: an instance, and the value that theory gives it there.
"""

from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

from mincut.bounds.method import Bound, Context
from mincut.bounds.registry import METHODS, PARTITION_METHODS, SEPARATION_METHODS
from mincut.graph import Graph
from mincut.partitioning import Partitioning
from mincut.problem import Problem
from mincut.separation import Separation
from mincut.solve.scoring import evaluate


def matched_cliques(count):
    """Cliques of 6 nodes, with a perfect matching between any two.

    The Laplacian's least positive eigenvalue is `count`, with multiplicity `count` - 1. So the
    eigenvalue bound is the cut between the cliques, 6 for each pair, and so is any that is no
    weaker. Each node has `count` - 1 neighbours too many for its part, so counting gives the same.
    So does a flow between all pairs, which loads the matchings most, and evenly; and so do equal
    prices, since no 6 nodes have fewer edges to the others than a clique.
    """
    return Graph.convert(nx.cartesian_product(nx.complete_graph(count), nx.complete_graph(6)))


def cliques_with_hubs():
    """Two cliques of 5, and 3 nodes joined to all. Its connectivity and Fiedler's bound are 3."""
    cliques = nx.disjoint_union(nx.complete_graph(5), nx.complete_graph(5))
    return Graph.convert(nx.full_join(cliques, nx.complete_graph(3), rename=("a", "b")))


COMPLETE = Graph.convert(nx.complete_graph(10))
HALVES = Problem(matched_cliques(2), (6, 6, 0)), 6
THIRDS = Problem(matched_cliques(3), (6, 6, 6, 0)), 18
REMOVAL = Problem(COMPLETE, (4, 4, 2)), 16  # every partition cuts 4 * 4
SEPARATOR = Separation(cliques_with_hubs(), 7), 3
POOR_SEPARATOR = np.array([0, 2, 2, 2, 2, 1, 2, 2, 2, 2, 2, 2, 2], np.int32)
CAPPED_HALVES = Partitioning.pose(matched_cliques(2), 2, imbalance=0), 6
CAPPED_THIRDS = Partitioning.pose(matched_cliques(3), 3, imbalance=0), 18
WITH_SLACK = Partitioning.pose(COMPLETE, 2, max_weight=7), 21  # 7 * 3, where halves cut 25

REGISTRIES = {"cut": METHODS, "separator": SEPARATION_METHODS, "partition": PARTITION_METHODS}
DEMANDS = {
    "cut": {
        # It is never positive. Theorem 3.4 pairs the eigenvalues 9 and -1 with -4 and 4.
        "eig_basic": [(REMOVAL[0], (9 * -4 + -1 * 4) / 2)],
        "eig_-L": [HALVES, THIRDS, REMOVAL],
        "eig_A": [HALVES, THIRDS, REMOVAL],
        "eig_opt": [HALVES, THIRDS, REMOVAL],
        "count": [HALVES, THIRDS, REMOVAL],
        "QP": [HALVES, THIRDS, REMOVAL],
        "SDP": [HALVES, THIRDS, REMOVAL],
        "DNN": [HALVES, THIRDS, REMOVAL],
        "DNN_block": [HALVES, THIRDS, REMOVAL],
        "flow": [HALVES, THIRDS, REMOVAL],
        "branch": [HALVES, REMOVAL],
        "prices": [HALVES, THIRDS],
        "exact": [HALVES, THIRDS, REMOVAL],
    },
    "separator": {
        "eig_-L": [SEPARATOR],
        "flow": [SEPARATOR],
        "branch": [SEPARATOR],
        "exact": [SEPARATOR],
    },
    "partition": {
        "flow": [CAPPED_HALVES, CAPPED_THIRDS],
        "branch": [CAPPED_HALVES, WITH_SLACK],
        "prices": [CAPPED_HALVES, CAPPED_THIRDS],
        "exact": [CAPPED_HALVES, CAPPED_THIRDS, WITH_SLACK],
    },
}
every_method = pytest.mark.parametrize(
    "question, name", [(question, name) for question in REGISTRIES for name in REGISTRIES[question]]
)


def lower_bounds(question, name, method):
    """What the method gives, rounded up, and what it must."""
    demands = DEMANDS[question].get(name)
    assert demands, f"nothing is demanded of {name}"
    context = Context(incumbent=POOR_SEPARATOR if question == "separator" else None)
    found = [evaluate(problem, name, context, method).lower for problem, _ in demands]
    return found, [value for _, value in demands]


@every_method
def test_a_method_reaches_what_theory_says(question, name):
    found, demanded = lower_bounds(question, name, REGISTRIES[question][name])
    assert found == demanded


@every_method
def test_a_bound_of_zero_meets_no_demand(question, name):
    idle = replace(REGISTRIES[question][name], compute=lambda *_: Bound(0.0))
    found, demanded = lower_bounds(question, name, idle)
    assert set(found) == {0} and 0 not in demanded
