"""The calls to METIS and KaHIP. As a program, this makes the one that is pickled on its input.

It imports nothing of mincut, so that it starts at once.
"""

from __future__ import annotations

import ctypes
import os
import pickle
import signal
import sys
from collections.abc import Sequence

_PR_SET_PDEATHSIG = 1


def metis(
    starts: Sequence[int],
    neighbours: Sequence[int],
    edge_weights: Sequence[int],
    node_weights: Sequence[int],
    parts: int,
    imbalance: float,
    seed: int,
    connected: bool,
) -> list[int]:
    """The k-way partition that gpmetis makes by default; with no imbalance, recursive bisection.

    METIS takes no imbalance below a thousandth, and only its k-way mode keeps parts connected.
    """
    import pymetis

    thousandths = max(1, round(1000 * imbalance))
    _cut, labels = pymetis.part_graph(
        parts,
        pymetis.CSRAdjacency(starts, neighbours),
        vweights=node_weights,
        eweights=edge_weights,
        recursive=not (imbalance or connected),
        options=pymetis.Options(seed=seed, ufactor=thousandths, contig=int(connected)),
    )
    return list(labels)


def kahip(
    starts: Sequence[int],
    neighbours: Sequence[int],
    edge_weights: Sequence[int],
    node_weights: Sequence[int],
    parts: int,
    imbalance: float,
    seed: int,
    _connected: bool,
) -> list[int]:
    """KaFFPa in its strong mode. The package cannot ask for connected parts."""
    import kahip

    graph = map(list, (node_weights, starts, edge_weights, neighbours))
    _cut, labels = kahip.kaffpa(*graph, parts, imbalance, True, seed, kahip.STRONG)
    return list(labels)


CALLS = {"metis": metis, "kahip": kahip}


def die_with_parent() -> None:
    """On Linux, have this process killed when the thread that started it ends."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, int(signal.SIGKILL))


if __name__ == "__main__":
    die_with_parent()
    with os.fdopen(os.dup(1), "wb") as reply:
        os.dup2(2, 1)  # what the library prints must not mix with its answer
        name, arguments = pickle.load(sys.stdin.buffer)
        pickle.dump(CALLS[name](*arguments), reply)
