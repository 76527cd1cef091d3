"""Seeded random problems against enumeration in exact arithmetic. No comparison has a tolerance."""

import math
from functools import cache

import numpy as np
import pytest
from gallery import complete_problem, exact_cut, exact_minimum, least_bandwidth, separator_sizes

from mincut import Graph, Status
from mincut.bounds.registry import METHODS
from mincut.problem import Problem
from mincut.runtime.deadline import Deadline
from mincut.settings import Settings
from mincut.solve.bandwidth import search_bandwidth
from mincut.solve.scoring import run_method
from mincut.solve.separator import search_separator

WEIGHTS = {
    "integer": lambda rng, shape: rng.integers(1, 10, shape),
    "large integer": lambda rng, shape: (
        10 ** rng.integers(0, 14, shape) + rng.integers(3, size=shape)
    ),
    "fractional": lambda rng, shape: rng.integers(1, 30, shape) / rng.choice([3, 7, 10]),
    "wide": lambda rng, shape: 10.0 ** (rng.uniform(-9, 9, shape) + rng.uniform(-30, 30)),
}


class Countdown(Deadline):
    """Expires at a given poll, so that a stop falls at the same step on every machine."""

    def __init__(self, polls):
        super().__init__()
        self.polls = polls

    @property
    def remaining(self):
        self.polls -= 1
        return math.inf if self.polls >= 0 else 0.0


def stops(seed):
    """A run to the end of a small budget, and runs ended by each kind of limit."""
    rng, settings = np.random.default_rng(seed), {"seed": seed, "effort": 0.02}
    yield Settings(**settings), Deadline()
    yield Settings(**settings, max_iterations=int(rng.integers(1, 8))), Deadline()
    yield Settings(**settings, tolerance=0.3), Countdown(int(rng.integers(20)))


def random_graph(rng, weights):
    n = int(rng.integers(4, 8))
    pattern = np.triu(rng.random((n, n)) < rng.uniform(0.4, 1), 1)
    return Graph.convert(pattern * WEIGHTS[weights](rng, (n, n)), weighted=True)


@cache
def solved(weights, seed, three_sets):
    rng = np.random.default_rng([seed, *weights.encode()])
    if weights == "equal":
        problem = complete_problem(seed)
        if three_sets:
            problem = Problem(problem.graph, (problem.n - 2, 1, 1))
    else:
        graph, k = random_graph(rng, weights), 3 if three_sets else int(rng.integers(3, 5))
        problem = Problem(graph, tuple(1 + rng.multinomial(graph.nodes - k, np.ones(k) / k)))
    return problem, exact_minimum(problem)


@pytest.mark.parametrize("weights", [*WEIGHTS, "equal"])
@pytest.mark.parametrize("name", METHODS)
def test_every_bracket_holds_the_minimum_cut(name, weights):
    for seed in range(3):
        problem, minimum = solved(weights, seed, name == "branch")
        if name == "prices":  # it takes no removed set
            problem = Problem(problem.graph, (*problem.m, 0))
            minimum = exact_minimum(problem)
        for settings, deadline in stops(seed):
            result = run_method(problem, name, settings, deadline)
            assert result.status in (Status.SOLVED, Status.STOPPED), (seed, result.reason)
            assert result.value <= result.lower <= minimum, (seed, settings)
            if result.labels is not None:
                assert tuple(np.bincount(result.labels, minlength=problem.k)) == problem.m
                assert result.upper == float(exact_cut(problem, result.labels))


@pytest.mark.parametrize("name", [name for name in METHODS if name != "prices"])
def test_no_method_rules_out_a_separator_that_exists(name):
    checked = 0
    for seed, weights in enumerate([*WEIGHTS] * 2):
        graph = random_graph(np.random.default_rng(seed), weights)
        if sizes := [m for m in separator_sizes(graph) if m[2]]:
            problem, checked = Problem(graph, min(sizes, key=lambda m: m[::-1])), checked + 1
            for settings, deadline in stops(seed):
                assert run_method(problem, name, settings, deadline).lower <= 0, (seed, settings)
    assert checked >= 4


@pytest.mark.parametrize("seed", range(12))
def test_every_bracket_holds_the_smallest_separator(seed):
    rng = np.random.default_rng(seed)
    graph = random_graph(rng, [*WEIGHTS][seed % len(WEIGHTS)])
    possible = separator_sizes(graph)
    for settings, deadline in stops(seed):
        result = search_separator(graph, int(rng.integers(3, 10)) / 10, settings, deadline)
        sizes = [s for larger, _, s in possible if larger <= result.max_side]
        assert result.exists == bool(sizes)
        if sizes:
            assert result.lower <= min(sizes) <= result.size
            assert 1 <= min(result.sides) <= max(result.sides) <= result.max_side
            assert not graph.adjacency[result.labels == 0][:, result.labels == 1].nnz


@pytest.mark.parametrize("seed", range(12))
def test_every_bracket_holds_the_bandwidth(seed):
    graph = random_graph(np.random.default_rng(seed), [*WEIGHTS][seed % len(WEIGHTS)])
    (heads, tails), least = graph.adjacency.nonzero(), least_bandwidth(graph)
    for settings, deadline in stops(seed):
        result = search_bandwidth(graph, settings, deadline)
        place = np.argsort(result.ordering)
        assert sorted(result.ordering) == list(range(graph.nodes))
        assert result.cut_lower <= result.lower <= least
        assert result.upper == np.abs(place[heads] - place[tails]).max(initial=0)
