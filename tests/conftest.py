from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"


def _shared(name):
    if not (SHARED / name).is_dir():
        pytest.skip(f"../shared/{name} is absent")
    return SHARED / name


@pytest.fixture
def shared_graphs():
    return _shared("graphs")


@pytest.fixture
def shared_paper():
    return _shared("paper")
