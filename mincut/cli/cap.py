"""The options with which `partition` and `verify` state a cap on the parts' weights."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import click

from mincut.cli import console, options
from mincut.errors import InputError
from mincut.io.text.encoding import display_name
from mincut.settings import check_whole
from mincut.sizes import exact_imbalance, exact_weight

if TYPE_CHECKING:
    from mincut.graph import Graph
    from mincut.partitioning import Partitioning


def cap_options(command: options.Command) -> options.Command:
    """`--imbalance`, `--max-weight`, `--node-weights` and `--weighted/--unweighted`."""
    return options.apply(
        command,
        click.option(
            "--imbalance",
            metavar="E",
            help="How far above the mean weight a part may be, as 3% or 0.03.  [default: 3%]",
        ),
        click.option(
            "--max-weight", metavar="N", help="In place of --imbalance: the most a part may weigh."
        ),
        click.option(
            "--node-weights",
            metavar="FILE",
            help="A weight for each node, laid out like a partition. A number from 1 picks one of "
            "the weights in GRAPH.",
        ),
        click.option(
            "--weighted/--unweighted",
            default=None,
            help="Use the edge weights of any format, or ignore all the weights in GRAPH. Under a "
            "cap, those of METIS and Scotch files count by default.",
        ),
    )


class Cap(NamedTuple):
    """Those options, checked before a large graph is read."""

    parts: int
    imbalance: str
    max_weight: str | None
    node_weights: Path | int | None
    weighted: bool | None

    @classmethod
    def parse(
        cls,
        parts: int,
        imbalance: str | None,
        max_weight: str | None,
        node_weights: str | None,
        weighted: bool | None,
    ) -> Cap:
        check_whole("the number of parts", parts, least=2)
        if imbalance is not None and max_weight is not None:
            raise InputError("give --imbalance or --max-weight, not both: each sets the cap")
        exact_imbalance(imbalance := "3%" if imbalance is None else imbalance)
        if max_weight is not None:
            exact_weight(max_weight)
        weights = None
        if node_weights is not None:
            picks = node_weights.isdecimal() and len(node_weights) < 10
            weights = int(node_weights) if picks else Path(node_weights)
        return cls(parts, imbalance, max_weight, weights, weighted)

    @property
    def file(self) -> Path | None:
        return self.node_weights if isinstance(self.node_weights, Path) else None

    def pose(self, graph: Graph) -> Partitioning:
        """The question, with the notes and warnings on the weights on standard error."""
        from mincut.io.inputs import pose_partition

        question = pose_partition(graph, **self._asdict(), issue=console.warn)
        if self.file and (notes := question.graph.notes[len(graph.notes) :]):
            console.note(f"Read {display_name(self.file)}: {'; '.join(notes)}.")
        return question
