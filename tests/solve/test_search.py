"""The one runner, which cuts, separators and bandwidths share, with made-up methods in it."""

import json
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from click.testing import CliRunner

from mincut import Graph, Guarantee, bound, bound_bandwidth, find_separator
from mincut.bounds.method import Bound, Context, Method
from mincut.bounds.registry import METHODS, SEPARATION_METHODS
from mincut.cli import main
from mincut.problem import Problem
from mincut.runtime.deadline import Deadline, Stop
from mincut.settings import Settings
from mincut.solve.cut import solve
from mincut.solve.search import Heuristic, Search

GRID = nx.convert_node_labels_to_integers(nx.grid_graph([8, 10]))
PROBLEM = Problem(Graph.convert(GRID), (39, 39, 2))
SHUFFLED = np.random.default_rng(0).permutation(PROBLEM.labels_in_order())


def giving(*bounds, **traits):
    """A method whose turns return these bounds, or raise them."""

    def turn(at):
        if isinstance(bounds[at], Exception):
            raise bounds[at]
        return replace(bounds[at], resume=(lambda _: turn(at + 1)) if bounds[at + 1 :] else None)

    return Method(lambda *_: turn(0), lambda *_: 0, lambda _: 1e8, **traits)


def outcome(methods, heuristic=None, context=None, **options):
    search = Search(PROBLEM, SHUFFLED, methods, heuristic, context or Context(), **options)
    search.work()
    return search.outcome()


@pytest.mark.parametrize(
    "error, reason", [(MemoryError(), "out of memory"), (ValueError("no"), "no")]
)
@pytest.mark.parametrize("command", [["bound", "--m", "39,39,2"], ["separator"], ["bandwidth"]])
def test_a_failure_is_reported_and_costs_no_other_bound(command, error, reason, monkeypatch):
    broken = replace(giving(error), trial=lambda _: 1.0)
    monkeypatch.setitem(METHODS, "flow", broken)
    monkeypatch.setitem(SEPARATION_METHODS, "flow", broken)
    nx.write_edgelist(GRID, "grid.txt", data=False)
    text, data = (CliRunner().invoke(main, [*command, "grid.txt", *o]) for o in ([], ["--json"]))
    assert text.exit_code == data.exit_code == 1 and f"flow failed: {reason}" in text.stdout
    assert json.loads(data.stdout)["lower"] >= 6


def test_a_method_keeps_its_best_bound_and_that_bounds_certificate():
    steps = [Bound(value, certificate=lambda value=value: {"of": value}) for value in (2, 4, 3)]
    method = giving(*steps, ValueError("late"), certifies=True)
    found = outcome({"a": method}, context=Context(certify=True))
    assert (found.lower, found.proof, found.methods[0].status) == (4, ("a", {"of": 4}), "failed")


def test_for_a_certificate_only_methods_that_have_one_count():
    methods = {"starter": giving(Bound(5), starter=True), "other": giving(Bound(6))}
    methods["sure"], shown = giving(Bound(2, certificate=dict), certifies=True), []
    found = outcome(methods, context=Context(certify=True), progress=shown.append)
    assert found.lower == max(each.lower for each in shown) == 2 and found.proof[0] == "sure"
    assert found.methods[-1].reason == "it has no certificate"


@pytest.mark.parametrize("value", [-3, 0])
def test_a_bound_of_0_or_less_is_credited_to_no_method(value):
    found = outcome({"weak": giving(Bound(value, guarantee=Guarantee.PROBABILISTIC))})
    assert found.lower == 0 and found.prover is None


def test_the_prover_is_a_proof_if_one_is_as_good_and_never_a_claim():
    values = {Guarantee.CLAIMED: 7, Guarantee.PROBABILISTIC: 4, Guarantee.PROVED: 3.5}
    methods = {kind: giving(Bound(value, guarantee=kind)) for kind, value in values.items()}
    found = outcome(methods)
    assert found.lower == 4 and found.prover.guarantee is Guarantee.PROVED


def test_a_claim_takes_no_work_from_the_other_methods():
    claim = giving(Bound(20, guarantee=Guarantee.CLAIMED), starter=True)
    assert outcome({"own": claim, "slow": giving(Bound(1), Bound(2))}).lower == 2


def test_the_order_of_the_steps_and_the_reasons_for_a_skip():
    shown, good = [], PROBLEM.labels_in_order()
    methods = {
        "later": giving(Bound(1, labels=good)),
        "never": giving(Bound(2), never="not unasked"),
        "meshes": giving(Bound(2), skip_reason=lambda _, cut: "weak" if cut < 60 else None),
        "huge": replace(giving(Bound(2)), trial=lambda _: 1e13),
        "first": giving(Bound(0), starter=True),
    }
    heuristic = Heuristic("search", lambda *_: good, 1e8)
    found = outcome(methods, heuristic, progress=shown.append)
    assert [each.step for each in shown[::2]] == ["first", "search", "later", "search"]
    reasons = [each.reason for each in found.methods[2:]]
    assert reasons == ["not unasked", "weak", "too slow at this size to run unasked"]
    assert outcome(methods, heuristic, named=True).lower == 2


def test_the_heuristic_gets_new_seeds_and_the_incumbent_until_the_time_is_up():
    calls, deadline = [], Deadline()

    def improve(starts, settings, _deadline, _lower):
        calls.append((settings.seed, settings.effort, starts[-1] is SHUFFLED))
        if len(calls) == 4:
            deadline.interrupt()
        return SHUFFLED

    found = outcome({}, Heuristic("search", improve, 1e8), Context(deadline=deadline), gap=0)
    assert calls == [(0, 1, True), (1, 1, True), (2, 1, True), (3, 2, True)]
    assert found.stopped is Stop.INTERRUPTED


def test_the_live_bracket_has_what_a_method_found_before_its_turn_ended():
    shown = []
    result = solve(
        PROBLEM, ["branch"], Settings(), refine=False, progress=shown.append, start=SHUFFLED
    )
    assert len({each.lower for each in shown}) > 2 and len({each.upper for each in shown}) > 2
    assert all(each.lower <= result.upper <= each.upper for each in shown)


def test_each_result_lists_its_methods():
    for result in (bound(GRID, "39,39,2"), find_separator(GRID), bound_bandwidth(GRID)):
        assert "branch" in [each["name"] for each in result.to_dict()["methods"]]


def test_the_starters_work_is_not_taken_from_the_budget():
    methods = {"first": giving(Bound(1, work=1e12), starter=True), "second": giving(Bound(2))}
    assert outcome(methods).lower == 2


@pytest.fixture
def clock(monkeypatch):
    """Seconds that pass only when a test adds to them."""
    seconds = [0.0]
    monkeypatch.setattr("mincut.runtime.deadline.now", lambda: seconds[0])
    return seconds


@pytest.mark.parametrize("needed, stopped", [(80, None), (500, Stop.TIME_LIMIT)])
def test_time_that_others_leave_goes_to_a_step_that_ran_out(needed, stopped, clock):
    def improve(_starts, _settings, deadline, _lower):
        clock[0] += min(deadline.remaining, max(needed - clock[0], 0))
        return SHUFFLED

    context = Context(deadline=Deadline(100))
    found = outcome({"quick": giving(Bound(1))}, Heuristic("search", improve, 1e8), context)
    assert (clock[0], found.stopped, found.lower) == (min(needed, 100), stopped, 1)


def test_a_slow_starter_waits_for_the_heuristic_under_a_time_limit(clock):
    slow = replace(giving(Bound(1), starter=True), trial=lambda _: 1e10)
    for limit, first in ((None, "slow"), (20, "search")):
        shown, context = [], Context(deadline=Deadline(limit))
        heuristic = Heuristic("search", lambda *_: SHUFFLED, 1e8)
        assert outcome({"slow": slow}, heuristic, context, progress=shown.append).lower == 1
        assert shown[0].step == first


@pytest.mark.parametrize("certify, lower", [(False, 4), (True, 0)])
def test_a_turn_that_is_left_running_keeps_the_bound_that_it_reported(certify, lower):
    def compute(_problem, context):
        context.report(3.5, None)
        seen.append(search.outcome().lower)
        return Bound(3.5, certificate=dict)

    method, seen = replace(giving(Bound(0), certifies=True), compute=compute), []
    search = Search(PROBLEM, SHUFFLED, {"a": method}, None, Context(certify=certify))
    search.work()
    assert seen == [lower]
