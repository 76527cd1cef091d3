"""The evolutionary search, on a toy problem: the fewest labels that differ from a hidden list."""

import numpy as np
import pytest

from mincut.partition.evolution import evolve
from mincut.partition.multistart import Multistart
from mincut.runtime.deadline import Deadline

HIDDEN = np.random.default_rng(0).integers(2, size=200, dtype=np.int32)


def run(work, target=0):
    """The least cost, and each attempt's work. An attempt takes the best of its guides' labels."""
    lengths = []

    def breed(guides, length, rng):
        lengths.append(length)
        if not guides:
            return rng.integers(2, size=200, dtype=np.int32)
        return np.where((np.array(guides) == HIDDEN).any(axis=0), HIDDEN, guides[0])

    results = Multistart(lambda labels: int((labels != HIDDEN).sum()), target, 0, Deadline())
    results.add(1 - HIDDEN)
    evolve(results, breed, np.arange(200), work, each=1, overhead=0)
    return results.least, lengths


def test_guides_are_combined_into_what_no_fresh_attempt_finds():
    assert run(2000)[0] == 0


@pytest.mark.parametrize("work", [100, 3000])
def test_the_work_is_spent_on_ever_longer_attempts(work):
    _, lengths = run(work, target=-1)
    assert work <= sum(lengths) < 1.3 * work
    assert lengths == sorted(lengths)
    assert lengths[-1] > 2 * lengths[0]


def test_a_met_target_ends_the_search():
    assert run(2000, target=200) == (200, [])


def test_a_time_limit_does_not_skip_the_guided_attempts(monkeypatch):
    """The work is far more than the time allows. Each attempt takes a second of a made-up clock."""
    guided = []
    monkeypatch.setattr("mincut.runtime.deadline.now", lambda: float(len(guided)))

    def breed(guides, _length, rng):
        guided.append(bool(guides))
        return rng.integers(2, size=200, dtype=np.int32)

    results = Multistart(lambda labels: int((labels != HIDDEN).sum()), 0, 0, Deadline(100))
    results.add(1 - HIDDEN)
    evolve(results, breed, np.arange(200), 1e9, each=1, overhead=0)
    assert len(guided) == 100 and 40 <= sum(guided) <= 60
