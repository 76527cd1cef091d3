"""The units of work."""

from mincut import random_graph, structured_graph
from mincut.bench.tasks import RefineTask
from mincut.bounds.count.method import counted_cut
from mincut.problem import Problem
from mincut.runtime.deadline import Deadline
from mincut.settings import Settings


def test_the_refinement_stops_at_a_cut_that_count_proves():
    instance = structured_graph([12, 9, 14, 5], seed=1)
    task = RefineTask.after(None, instance.m, Settings(effort=1e6), None, [])
    result = task.execute(Problem(instance.graph, instance.m), Deadline(60)).result
    assert (result.upper, result.reason) == (instance.u0, None)


def test_count_sets_no_target_where_it_is_weak():
    instance = random_graph([30, 30, 5], 0.2)
    assert counted_cut(Problem(instance.graph, instance.m)) == 0
