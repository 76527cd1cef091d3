"""The native QP, SDP and DNN solvers against Clarabel, and against the paper's Table 7."""

import math

import networkx as nx
import numpy as np
import pytest
from gallery import paper_table

from mincut import Graph, bound, random_graph, sparse_graph, structured_graph
from mincut.bounds.lifted.certificate import certify
from mincut.bounds.lifted.points import may_rise
from mincut.bounds.lifted.sdp_interior import solve_interior
from mincut.bounds.lifted.sdp_low_rank import solve_low_rank
from mincut.bounds.lifted.space import Lifting
from mincut.bounds.lifted.warm_start import warm_start
from mincut.bounds.method import Context
from mincut.problem import Problem
from mincut.settings import Settings

SMALL = [
    random_graph([5, 4, 3], seed=1),
    random_graph([3, 4, 2, 3], seed=2),
    random_graph([7, 7, 2], 0.4, seed=3),
    structured_graph([3, 4, 3, 2], 0.5, seed=4),
    random_graph([2, 3, 2, 2, 2], seed=5),
]


def values(instance, methods, **options):
    result = bound(instance.graph, instance.m, methods=methods, refine=False, **options)
    return [method.value for method in result.methods]


@pytest.mark.parametrize("instance", SMALL)
def test_native_values_agree_with_clarabel(instance):
    native, clarabel = (
        values(instance, ["QP", "SDP", "DNN"], solver=s) for s in ("native", "clarabel")
    )
    assert native == pytest.approx(clarabel, rel=1e-4)


@pytest.mark.parametrize("instance", SMALL)
def test_the_bounds_are_ordered_as_theory_says(instance):
    eig, qp, sdp, dnn = values(instance, ["eig_A", "QP", "SDP", "DNN"])
    assert eig <= qp + 1e-5 * abs(qp)
    assert sdp <= dnn + 1e-4 * abs(dnn)


@pytest.mark.parametrize(
    "instance", [random_graph([9, 8, 7, 6]), structured_graph([8, 3, 9, 5, 6])]
)
def test_low_rank_agrees_with_interior_point(instance):
    lifting = Lifting(Problem(instance.graph, instance.m))
    optimum = solve_interior(lifting, Context()).value
    found = solve_low_rank(lifting, Context(Settings(effort=0.5)))
    assert found.value == pytest.approx(optimum, rel=1e-3 if found.stopped else 1e-4)
    for rounds in (1, 3):
        assert solve_low_rank(lifting, Context(Settings(max_iterations=rounds))).value <= optimum


def test_low_rank_meets_a_tolerance_beyond_single_precision():
    instance = random_graph([9, 8, 7, 6], seed=3)
    lifting = Lifting(Problem(instance.graph, instance.m))
    found = solve_low_rank(lifting, Context(Settings(tolerance=1e-8, effort=5)))
    assert found.value == pytest.approx(solve_interior(lifting, Context()).value, rel=3e-7)


def test_low_rank_agrees_with_interior_point_on_a_sparse_weighted_graph():
    graph = nx.cycle_graph(40)
    nx.set_edge_attributes(graph, {(u, v): 1 + v % 3 for u, v in graph.edges}, "weight")
    lifting = Lifting(Problem(Graph.convert(graph, weighted=True), (20, 20, 0)))
    found = solve_low_rank(lifting, Context())
    assert found.value == pytest.approx(solve_interior(lifting, Context()).value, rel=1e-3)


def test_only_a_rounded_point_that_meets_the_bound_shows_that_it_cannot_rise():
    problem = Problem(Graph.convert(nx.path_graph(4)), (2, 2, 0))
    lifting = Lifting(problem)

    def factor(labels):
        return np.append(1.0, np.eye(2)[labels].T)[:, None]

    assert not may_rise(lifting, 0.999, 1.001, factor([0, 0, 1, 1]))
    assert may_rise(lifting, 0.999, 1.001, factor([0, 1, 0, 1]))
    assert not may_rise(lifting, 0.998, 0.999, factor([0, 1, 0, 1]))


def test_single_precision_dnn_closes_a_planted_cut():
    instance = structured_graph([14, 9, 12, 11, 10, 8], seed=1)
    (dnn,) = values(instance, ["DNN"])
    assert 0.99 * instance.u0 <= dnn <= instance.u0


def test_table_7():
    graph = structured_graph([200, 200, 200], 0).graph
    for row in paper_table(7):
        m1, m2 = int(row["m1"]), int(row["m2"])
        methods = ["eig_-L", "eig_A", "QP"] + ["SDP"] * ((m1, m2) == (180, 200))
        result = bound(graph, [m1, m2, 600 - m1 - m2], methods=methods, refine=False)
        if (m1, m2) == (200, 200):
            row["lower_QP"] = 0  # the paper's 1 is round-off
            assert result.methods[1].upper == 0
        for method in result.methods:
            assert method.lower == math.ceil(method.value) == int(row[f"lower_{method.name}"])


def test_the_qps_own_value_gains_on_the_eigenvalue_bound():
    gains = [np.diff(values(instance, ["eig_A", "QP"]))[0] for instance in SMALL]
    assert min(gains) > 0.01


def test_an_unconverged_qp_reports_its_own_weaker_value():
    pairs = [values(instance, ["eig_A", "QP"], max_iterations=1) for instance in SMALL]
    assert any(qp < eig for eig, qp in pairs)


@pytest.mark.parametrize("name", ["QP", "SDP", "DNN", "DNN_block"])
def test_scs_at_its_iteration_limit_is_stopped(name):
    options = {"methods": name, "solver": "scs", "max_iterations": 2}
    (result,) = bound(nx.petersen_graph(), [4, 4, 2], **options).methods
    assert result.status == "stopped" and result.lower <= 2


def test_dnn_starts_from_the_bound_of_the_blocks():
    instance = random_graph([9, 9, 7, 5, 6, 4], seed=2)
    lifting = Lifting(Problem(instance.graph, instance.m), corner=3.0)
    start = warm_start(lifting, Context())
    assert certify(lifting, start.multiplier) == pytest.approx(
        values(instance, ["DNN_block"])[0], 1e-4
    )


def test_dnn_starts_from_the_sdp_where_that_is_stronger():
    instance = sparse_graph([85, 85, 4], edges=700)
    sdp, blocks = values(instance, ["SDP", "DNN_block"])
    lifting = Lifting(Problem(instance.graph, instance.m), corner=3.0)
    started = certify(lifting, warm_start(lifting, Context()).multiplier)
    assert blocks < started == pytest.approx(sdp, rel=1e-3)
