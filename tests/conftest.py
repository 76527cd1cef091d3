import os
from dataclasses import replace
from pathlib import Path

import pytest

from mincut.bench.provenance import describe_machine
from mincut.bench.recipes import Generated, pose
from mincut.bench.run.worker import Worker
from mincut.plugins.define import PLUGINS
from mincut.runtime.deadline import Deadline

GRAPHS = Path(os.environ.get("MINCUT_GRAPHS") or "$MINCUT_GRAPHS").resolve()


@pytest.fixture(autouse=True)
def empty_working_directory(tmp_path, monkeypatch):
    """No test sees, or writes over, files that a user has left in the clone."""
    monkeypatch.chdir(tmp_path)


@pytest.fixture(autouse=True)
def no_plugins_left_over():
    yield
    PLUGINS.clear()


@pytest.fixture
def shared_graphs():
    if not GRAPHS.is_dir():
        pytest.skip("MINCUT_GRAPHS names no folder of real graphs")
    return GRAPHS


@pytest.fixture
def no_worker_processes(monkeypatch):
    """`bench` executes its tasks in this process, which saves a worker's start."""

    def run(_worker, request):
        task = request.task
        graph, u0 = request.graph, None
        if isinstance(task.source, Generated):
            instance = task.source.build()
            graph, u0 = instance.graph, instance.u0 if instance.m == task.terms else None
        outcome = task.execute(pose(graph, task.terms), Deadline(task.time_limit))
        return replace(outcome, edges=graph.edges, u0=u0, machine=describe_machine())

    monkeypatch.setattr(Worker, "run", run)
