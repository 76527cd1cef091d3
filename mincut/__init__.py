"""Bracket the minimum cut of a graph with given set sizes, or under a cap on the parts' weight.

The names in `__all__` are the public API; every submodule is internal. Each name is imported
on first use, so that the command line starts without NumPy.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from mincut.errors import InputError, InputWarning, MincutError
from mincut.version import __version__

if TYPE_CHECKING:
    from mincut.generators import Instance, mesh_graph, random_graph, sparse_graph, structured_graph
    from mincut.graph import Graph
    from mincut.io import read_graph
    from mincut.plugins.define import Answer, method
    from mincut.result import (
        BandwidthResult,
        Guarantee,
        MethodResult,
        PartitionResult,
        Result,
        SeparatorResult,
        Status,
    )
    from mincut.solve.bandwidth import bound_bandwidth
    from mincut.solve.cut import bound
    from mincut.solve.partition import find_partition
    from mincut.solve.separator import find_separator

__all__ = [
    "Answer",
    "BandwidthResult",
    "Graph",
    "Guarantee",
    "InputError",
    "InputWarning",
    "Instance",
    "MethodResult",
    "MincutError",
    "PartitionResult",
    "Result",
    "SeparatorResult",
    "Status",
    "__version__",
    "bound",
    "bound_bandwidth",
    "find_partition",
    "find_separator",
    "mesh_graph",
    "method",
    "random_graph",
    "read_graph",
    "sparse_graph",
    "structured_graph",
]

_HOMES = {
    "solve.bandwidth": ["bound_bandwidth"],
    "generators": ["Instance", "mesh_graph", "random_graph", "sparse_graph", "structured_graph"],
    "graph": ["Graph"],
    "io": ["read_graph"],
    "plugins.define": ["Answer", "method"],
    "result": [
        "BandwidthResult",
        "Guarantee",
        "MethodResult",
        "PartitionResult",
        "Result",
        "SeparatorResult",
        "Status",
    ],
    "solve.separator": ["find_separator"],
    "solve.cut": ["bound"],
    "solve.partition": ["find_partition"],
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        for module, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"mincut.{module}"), name)
        raise AttributeError(f"module 'mincut' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
