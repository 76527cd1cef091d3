"""Workers under misbehaving tasks, the sharing of a machine, and saved runs."""

import ctypes
import errno
import logging
import os
import signal
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import psutil
import pytest
from click.testing import CliRunner

from mincut.bench.provenance import code_version
from mincut.bench.recipes import Generated
from mincut.bench.run import pool, store, worker
from mincut.bench.run.store import Store
from mincut.bench.run.worker import Request, Worker
from mincut.bench.tasks import Outcome, Task
from mincut.cli import main
from mincut.errors import InputError
from mincut.result import Guarantee, MethodResult, Status
from mincut.settings import Settings

SOURCE = Generated("structured", (5, 5, 2), 0.2, 46, seed=0)


class Stunt(Task):
    """Does what its name says. A worker imports this module to unpickle it."""

    def execute(self, problem, deadline):
        if self.name.startswith("hang"):
            if marker := self.name.removeprefix("hang"):
                Path(marker).touch()
            ctypes.PyDLL(None).sleep(600)  # native code that keeps the GIL
        if self.name == "crash":
            print("last words", flush=True)
            os.kill(os.getpid(), signal.SIGTERM)
        if self.name == "allocate":
            raise MemoryError
        return Outcome(MethodResult(self.name, Status.SOLVED, value=os.getpid()))

    def miniature(self, problem):
        return replace(self, name="behave")


def stunt(name, time_limit=None):
    return Stunt(SOURCE, SOURCE.m, Settings(), time_limit, name)


def request(name, time_limit=None, memory=1e9):
    return Request(stunt(name, time_limit), None, 1, memory)


def test_a_worker_is_replaced_only_after_a_kill_or_a_crash(monkeypatch):
    monkeypatch.setattr(worker, "GRACE_SECONDS", 0.1)
    runner = Worker(code_version())
    try:
        first = runner.run(request("behave")).result.value
        assert runner.run(request("allocate")).result.reason == "out of memory"
        assert runner.run(request("behave", memory=1)).result.status == Status.SKIPPED
        assert runner.run(request("behave")).result.value == first

        hung = runner.run(request("hang", time_limit=0.1))
        assert (hung.result.status, hung.result.lower) == (Status.STOPPED, None)
        assert "time limit" in hung.result.reason
        assert (hung.edges, hung.u0) == (46, 5)
        assert not psutil.pid_exists(first)

        crashed = runner.run(request("crash")).result
        assert crashed.status == Status.FAILED
        assert "Terminated" in crashed.reason and "last words" in crashed.reason
        assert runner.run(request("behave")).result.status == Status.SOLVED
    finally:
        runner.close()


def test_a_worker_with_other_code_is_refused():
    with pytest.raises(InputError, match="code version"):
        Worker("another").run(request("behave"))


@pytest.mark.skipif(sys.platform != "linux", reason="needs the parent-death signal")
def test_a_worker_in_native_code_dies_with_its_parent(tmp_path):
    marker = tmp_path / "hanging"
    script = f"from {__name__} import *; Worker(code_version()).run(request('hang{marker}'))"
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    with subprocess.Popen([sys.executable, "-c", script], env=environment) as parent:
        while not marker.exists():
            assert parent.poll() is None
            time.sleep(0.02)
        (child,) = psutil.Process(parent.pid).children()
        parent.kill()
    for _ in range(1000):
        try:
            if child.status() == psutil.STATUS_ZOMBIE:
                return
        except psutil.NoSuchProcess:
            return
        time.sleep(0.02)
    child.kill()
    pytest.fail("the worker outlived its parent")


def test_rows_share_cores_and_memory(monkeypatch):
    monkeypatch.setenv("MINCUT_THREADS", "8")
    monkeypatch.setenv("MINCUT_MEMORY_GB", "10")
    monkeypatch.setattr(Worker, "run", lambda self, request: request)
    local = pool.LocalPool(jobs=2)
    first = local.acquire([6e9, 99e9], rows_left=3)
    assert local.acquire([6e9], rows_left=2) is None
    second = local.acquire([1e9], rows_left=2)
    assert second not in (None, first)
    assert local.acquire([1], rows_left=1) is None
    sent = local.run(first, stunt("behave"), None)
    assert (sent.threads, sent.memory) == (4, 10e9)
    local.release(second)
    local.release(local.acquire([1], rows_left=1))
    assert local.run(first, stunt("behave"), None).threads == 8


LABELS = np.repeat(np.arange(3, dtype=np.int32), SOURCE.m)
SOLVED = Outcome(
    MethodResult("QP", Status.SOLVED, 0.1 + 0.2, 1, 5, Guarantee.PROVED, labels=LABELS),
    46,
    5,
    "pc",
    [],
)


def test_a_saved_run_is_found_only_under_its_own_key(tmp_path, monkeypatch):
    saved, task = Store(tmp_path), stunt("QP")
    saved.save(task, SOLVED)
    assert saved.load(task) == SOLVED
    assert np.array_equal(saved.load(task).result.labels, LABELS)
    others = {
        "source": replace(SOURCE, seed=1),
        "terms": (4, 6, 2),
        "settings": Settings(seed=1),
        "time_limit": 5.0,
        "name": "SDP",
    }
    for field, value in others.items():
        assert saved.load(replace(task, **{field: value})) is None
    assert Store(tmp_path, fresh=True).load(task) is None
    monkeypatch.setattr(store, "code_version", lambda: "edited")
    assert saved.load(task) is None


@pytest.mark.parametrize("status", [Status.SKIPPED, Status.FAILED])
def test_what_may_go_better_is_not_saved(tmp_path, status):
    Store(tmp_path).save(stunt("QP"), Outcome(MethodResult("QP", status, reason="no memory")))
    assert not list(tmp_path.iterdir())


def test_a_damaged_run_counts_as_none(tmp_path):
    Store(tmp_path).save(stunt("QP"), SOLVED)
    (path,) = tmp_path.iterdir()
    text = path.read_text()
    for damaged in ("", "[]", text[:-9], text.replace('"lower": 1', '"lower": 7')):
        path.write_text(damaged)
        assert Store(tmp_path).load(stunt("QP")) is None


def test_a_full_disk_is_reported(tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="No space left"):
        Store(tmp_path).save(stunt("QP"), SOLVED)
    assert not list(tmp_path.iterdir())


def test_verbose_shows_a_workers_iterations_and_tracebacks(tmp_path, monkeypatch):
    run, shared = Worker.run, Worker(code_version())

    def sabotaged(_worker, request):
        if request.task.name != "eig_A":
            return run(shared, request)
        outcome = run(shared, replace(request, task=stunt("allocate")))
        return replace(outcome, result=replace(outcome.result, name="eig_A"))

    def bench(*flags):
        arguments = ["bench", str(config), "--out", str(tmp_path), "--jobs", "1", "--fresh"]
        result = CliRunner().invoke(main, [*arguments, *flags], catch_exceptions=False)
        assert result.exit_code == 1 and "out of memory" in result.stderr
        return result.stderr

    config = tmp_path / "tiny.yaml"
    config.write_text("methods: [eig_A, QP]\ninstances: [{generator: random, m: [4, 3, 2]}]\n")
    monkeypatch.setattr(Worker, "run", sabotaged)
    monkeypatch.setattr(logging.root, "handlers", [])  # as outside pytest
    try:
        verbose, quiet = bench("--verbose"), bench()
    finally:
        shared.close()
    for text in ("QP step", "Traceback", "raise MemoryError"):
        assert text in verbose and text not in quiet
