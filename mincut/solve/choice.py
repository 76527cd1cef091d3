"""Which methods a search runs."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from mincut.bounds.method import Method
from mincut.bounds.registry import METHODS, PARTITION_METHODS
from mincut.errors import InputError
from mincut.plugins.load import any_method_name, find_method, find_partition_method, refusal

Methods = Mapping[str, Method[Any]]


def choose_methods(
    named: Sequence[str] | None, plugins: Sequence[str], capped: bool, connected: bool = False
) -> Methods:
    """The `named` methods; or else the `plugins`, and then the built-in methods.

    The question is that of `find_partition` if `capped`, and otherwise has exact sizes. By default
    a built-in method makes way only for one of the `plugins` that has its name and can run.
    """
    built_in: Methods = {}
    if named is None:
        built_in = PARTITION_METHODS if capped else METHODS
        taken = set(map(str.lower, built_in))
        named = [name for name in plugins if not (name.lower() in taken and refusal(name, capped))]
    chosen = {
        name: find_partition_method(name, connected) if capped else find_method(name)
        for name in map(any_method_name, named)
    }
    hidden = set(map(str.lower, chosen))
    return chosen | {name: each for name, each in built_in.items() if name.lower() not in hidden}


def require_certificate(chosen: Methods, built_in: Methods) -> None:
    if not any(method.certifies for method in chosen.values()):
        able = ", ".join(name for name, method in built_in.items() if method.certifies)
        raise InputError(f"none of the methods named has a certificate. These have: {able}")
