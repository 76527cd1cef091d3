"""The errors that mincut raises on purpose."""

from collections.abc import Iterable
from difflib import get_close_matches


class MincutError(Exception):
    """Base class. The message names the cause and is fit to show to a user."""


class InputError(MincutError, ValueError):
    """A graph, file, size or setting that cannot be used as given."""


def suggest(word: str, valid: Iterable[str]) -> str:
    """A sentence with the valid spelling nearest to `word`, or all of them if none is near."""
    spellings = {name.lower(): name for name in valid}
    nearest = get_close_matches(word.lower(), spellings, n=1)
    if nearest:
        return f"Did you mean '{spellings[nearest[0]]}'?"
    return f"Choose from: {', '.join(spellings.values())}."
