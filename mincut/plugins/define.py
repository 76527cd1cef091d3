"""`mincut.method` and `mincut.Answer`, and the methods that users have defined with them."""

from __future__ import annotations

import inspect
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, TypeVar

from numpy.typing import ArrayLike

from mincut.bounds.registry import METHODS
from mincut.errors import InputError

RESERVED_NAMES = ("best", "refine", "eig_l")
"""They head other columns of a table, or are another spelling of a built-in method."""
_NEWER_NAMES = {"prices"}
"""Built in since plug-ins were released. A plug-in may have such a name, and then hides ours."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Answer:
    """What a user's method returns. Each part is optional.

    Attributes:
        lower: a lower bound on the minimum cut. It is reported as `claimed`.
        labels: each node's set or part, from 0. Of the k sets of the sizes m, the last is removed.
            Labels that miss the sizes or break the cap are repaired, and both cuts are reported.
        points: at exact sizes, n x k arrays, each of which is rounded to the nearest partition.
            An empty removed set needs no column.
    """

    lower: float | None = None
    labels: ArrayLike | None = None
    points: Sequence[ArrayLike] = ()


Function = TypeVar("Function", bound=Callable[..., Answer])


@dataclass(frozen=True)
class Origin:
    """Where a plug-in's code is, in a form that can be sent to a worker and can key a saved run.

    Attributes:
        digest: of its source and its neighbours'.
        place: the path of a file, or the target of an entry point.
        source: a file's content. None for an entry point, which each machine has installed.
        neighbours: the content of the files beside it that it imports, by relative path.
    """

    digest: str
    place: str = field(repr=False, compare=False)
    source: bytes | None = field(default=None, repr=False, compare=False)
    neighbours: Mapping[str, bytes] = field(default_factory=dict, repr=False, compare=False)


@dataclass
class Plugin:
    """A user's method.

    Attributes:
        origin: it has one if mincut loaded its code.
        capped: whether it takes the partition question, in place of exact sizes.
    """

    name: str
    function: Callable[..., Answer]
    origin: Origin | None = None
    capped: bool = False

    @property
    def keywords(self) -> Mapping[str, inspect.Parameter]:
        """The parameters that can be named, after the graph and the sizes or parts."""
        parameters = list(inspect.signature(self.function).parameters.values())[2:]
        return {p.name: p for p in parameters if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)}

    @property
    def supplied(self) -> tuple[str, ...]:
        """The keywords that mincut passes, if it takes them."""
        of_the_cap = ("max_weight", "node_weights", "imbalance", "connected")
        return ("seed", "time_limit", *(of_the_cap if self.capped else ()))

    @property
    def takes_any_keyword(self) -> bool:
        parameters = inspect.signature(self.function).parameters.values()
        return any(p.kind is p.VAR_KEYWORD for p in parameters)


PLUGINS: dict[str, Plugin] = {}
"""By name in lower case."""


def method(
    name: str, *, question: Literal["sizes", "partition"] = "sizes"
) -> Callable[[Function], Function]:
    """Make the decorated `function(graph, m, ...)` a method called `name`.

    It gets a `Graph` and the tuple of set sizes, and returns an `Answer`. `seed` and `time_limit`
    are passed if it takes them. A later definition under the same name replaces it.

    With `question="partition"` it is `function(graph, parts, ...)`, and answers the question of
    `find_partition`. It can then also take `max_weight`, `node_weights`, `imbalance` and
    `connected`.

    Raises:
        InputError: the name is taken by a built-in method, or the function has the wrong form.
    """
    if not isinstance(name, str):
        raise InputError('mincut.method needs a name, as in @mincut.method("mine")')
    check_name(name)
    if question not in ("sizes", "partition"):
        raise InputError(f'the question of {name} must be "sizes" or "partition"; got {question!r}')
    capped = question == "partition"

    def register(function: Function) -> Function:
        try:
            inspect.signature(function).bind_partial("graph", "m")
        except (TypeError, ValueError):
            form = f"(graph, {'parts' if capped else 'm'}, ...)"
            raise InputError(f"the method {name} must be a function of {form}") from None
        PLUGINS[name.lower()] = Plugin(name, function, capped=capped)
        return function

    return register


def check_name(name: str) -> None:
    """Refuse a name that cannot head a column, or that could pass for a built-in method's."""
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_.+-]{0,39}", name):
        raise InputError(
            "a method's name is a letter and then up to 39 letters, digits and _ . + -; "
            f"got {name[:60]!r}"
        )
    if name.lower() in {*RESERVED_NAMES, *map(str.lower, METHODS)} - _NEWER_NAMES:
        raise InputError(f"the name '{name}' is taken by mincut itself; choose another")
