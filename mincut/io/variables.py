"""Choosing the matrix in a binary file that holds several."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from mincut.errors import InputError, suggest
from mincut.io.text.source import Source


def choose_variable(source: Source, shapes: Mapping[str, tuple[int, ...]]) -> str:
    """The variable that the user named, or else `Problem.A`, or else the only square matrix."""
    if not shapes:
        raise source.error(None, "the file holds no matrix")
    if (name := source.variable) is not None:
        if name not in shapes:
            raise source.error(None, f"there is no matrix '{name}'. {suggest(name, shapes)}")
        return name
    square = [
        name for name, shape in shapes.items() if len(shape) == 2 and shape[0] == shape[1] > 1
    ]
    choices = ["Problem.A"] if "Problem.A" in shapes else square or list(shapes)
    if len(choices) > 1:
        listed = ", ".join(f"{name} ({' x '.join(map(str, shapes[name]))})" for name in choices)
        cause = f"the file holds several matrices: {listed}. Choose one with --variable NAME."
        raise source.error(None, cause)
    source.notes.append(f"variable {choices[0]}")
    return choices[0]


def readable_arrays(source: Source, archive: Mapping[str, Any]) -> dict[str, Any]:
    """The arrays of a .npz file, but for those of objects, which would have to be unpickled."""
    arrays = {}
    for name in archive:
        try:
            arrays[name] = archive[name]
        except ValueError as error:
            if "pickle" not in str(error) or name == source.variable or len(archive) == 1:
                raise
            source.notes.append(f"variable {name} of Python objects ignored")
    return arrays


@contextmanager
def damage_reported(source: Source, kind: str) -> Iterator[None]:
    """Libraries meet a damaged file with errors of every type; make them one message."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        raise source.error(None, f"cannot be read as {kind}: {error}") from error
