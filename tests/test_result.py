"""The figures that a result derives from its bounds, and how it prints."""

import numpy as np

from mincut import BandwidthResult, Guarantee, MethodResult, Result, SeparatorResult, Status
from mincut.result import relative_gap


def test_relative_gap():
    assert [relative_gap(*pair) for pair in ((0, 0), (-5, 3), (1, 3))] == [0, 1, 0.5]


def test_a_result_prints_its_bracket_and_any_doubt_about_it():
    labels = np.zeros(999, np.int32)
    method = MethodResult("mine", Status.SOLVED, 2.5, 3, 4, Guarantee.CLAIMED, labels=labels)
    methods = (method,) * 9
    shown = {
        "Result(lower=0, upper=4.5, optimal=False)": Result(
            999, 9, (1,) * 999, 0, np.float64(4.5), Guarantee.PROVED, methods, labels
        ),
        "Result(lower=4, upper=4, optimal=True, guarantee='probabilistic')": Result(
            999, 9, (1,) * 999, 4, 4, Guarantee.PROBABILISTIC, methods, labels
        ),
        "MethodResult(name='mine', status='solved', lower=3, upper=4, guarantee='claimed')": method,
        "MethodResult(name='DNN', status='failed', reason='broke')": MethodResult(
            "DNN", Status.FAILED, reason="broke"
        ),
        "SeparatorResult(size=1, sides=(2, 1), lower=1, optimal=True)": SeparatorResult(
            4, 3, 2, 1, "flow", np.array([0, 0, 2, 1]), methods=methods
        ),
        "SeparatorResult(exists=False)": SeparatorResult(3, 3, 1, None, "counting", None),
        "BandwidthResult(lower=2, upper=3, optimal=False)": BandwidthResult(
            999, 9, 2, 3, "flow", 2, labels, methods=methods
        ),
    }
    assert list(map(repr, shown.values())) == list(shown)
