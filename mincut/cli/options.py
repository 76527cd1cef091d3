"""Arguments and options that several commands share."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import click

from mincut.io.formats import FORMATS
from mincut.io.meshes.kinds import MESH_GRAPHS
from mincut.settings import read_gap

Command = TypeVar("Command", bound=Callable[..., Any])

FILE = click.Path(path_type=Path, readable=False)
"""Checked where it is read or written, so that there is one message for each fault."""


def _log_to_standard_error(context: click.Context, _option: click.Parameter, wanted: bool) -> None:
    if not wanted:
        return
    import logging

    from mincut.runtime.log import log

    handler = logging.StreamHandler()
    handler.setFormatter(logging.Formatter("%(asctime)s %(message)s", "%H:%M:%S"))
    context.call_on_close(partial(log.setLevel, log.level))
    context.call_on_close(partial(log.removeHandler, handler))
    log.addHandler(handler)
    log.setLevel(logging.DEBUG)


verbose_option = click.option(
    "--verbose",
    is_flag=True,
    expose_value=False,
    callback=_log_to_standard_error,
    help="Show how each method ended, its iterations, and the traceback of a failure.",
)
gap_option = click.option(
    "--gap",
    callback=lambda _context, _option, text: read_gap(text),
    metavar="G",
    help="Keep working until the relative gap is at most G (as 0.05 or 5%), the time limit passes, "
    "or Ctrl-C. 0 asks for a proof.",
)
certificate_option = click.option(
    "--certificate",
    type=FILE,
    metavar="FILE",
    help="Write a proof of the bracket, for `verify`. Only bounds that have one then count.",
)
plugin_option = click.option(
    "--plugin",
    "plugins",
    type=FILE,
    multiple=True,
    metavar="FILE.py",
    help="Run this Python file, which defines methods of your own. May be repeated.",
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
seed_option = click.option("--seed", default=0, show_default=True, help="Fixes all random choices.")
weighted_option = click.option("--weighted", is_flag=True, help="Use the file's edge weights.")
ordering_option = click.option(
    "--ordering", type=FILE, metavar="FILE", help="Write the nodes in their new order."
)


def graph_input(command: Command) -> Command:
    """The argument GRAPH, with `--format`, `--variable`, `--columns` and `--mesh-graph`."""
    return apply(
        command,
        click.argument("path", metavar="GRAPH", type=FILE),
        click.option(
            "--format",
            metavar="NAME",
            help=f"The format of GRAPH: {', '.join(FORMATS)}.  [default: detected]",
        ),
        click.option("--variable", metavar="NAME", help="The matrix to read in a .mat or .npz."),
        click.option(
            "--columns",
            metavar="SOURCE,TARGET[,WEIGHT]",
            help="The columns of a table of edges, by name or by number from 1. "
            "In GraphML and GML, 1,2,NAME makes the attribute NAME the weight.",
        ),
        click.option(
            "--mesh-graph",
            type=click.Choice(MESH_GRAPHS, case_sensitive=False),
            default="dual",
            show_default=True,
            help="What a mesh stands for: its cells, joined by their sides, or its points.",
        ),
    )


def search_options(command: Command) -> Command:
    """`--time-limit`, `--effort`, `--seed` and `--verbose`."""
    return apply(
        command,
        click.option(
            "--time-limit",
            type=float,
            metavar="SECONDS",
            help="Stop early, with bounds that are still valid.",
        ),
        click.option(
            "--effort", default=1.0, show_default=True, help="Multiplies the work budgets."
        ),
        seed_option,
        verbose_option,
    )


def apply(command: Command, *decorators: Callable[[Command], Command]) -> Command:
    """`command` with `decorators`, as if they stood above it in this order."""
    for decorator in reversed(decorators):
        command = decorator(command)
    return command
