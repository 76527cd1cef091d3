"""The `methods` of a config: each is a name, or a method under its own name and settings."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from mincut.bench.config.yaml_tree import Value
from mincut.errors import InputError
from mincut.plugins.define import PLUGINS, Plugin, check_name
from mincut.plugins.load import any_method_name, is_peer
from mincut.settings import Settings, check_positive

SETTINGS: dict[str, Callable[[Value], Any]] = {
    "solver": Value.text,
    "basis": Value.text,
    "max_iterations": lambda value: value.whole(1),
    "tolerance": Value.number,
    "effort": Value.number,
}
_OWN_KEYS = ("method", "name", "time_limit")
_CONSTANTS = {"true": True, "false": False, "null": None, "~": None, "": None}


@dataclass(frozen=True)
class Variant:
    """A method with the `options` that replace the config's settings, or a plug-in's keywords."""

    method: str
    options: Mapping[str, Any] = field(default_factory=dict)
    time_limit: float | None = None

    @property
    def plugin(self) -> Plugin | None:
        return PLUGINS.get(self.method.lower())


def read_methods(value: Value) -> dict[str, Variant]:
    """The variants, by the name that heads their columns."""
    variants: dict[str, Variant] = {}
    for item in value.items():
        with item.blamed():
            name, variant = _read_variant(item)
            name = next((known for known in variants if known.lower() == name.lower()), name)
            if variants.setdefault(name, variant) != variant:
                raise InputError(f"two methods are called {name}; give each its own 'name'")
    return variants


def choose_methods(words: str, variants: Mapping[str, Variant]) -> dict[str, Variant]:
    """The methods that `--methods` lists. A name in the config keeps its settings."""
    spellings = {name.lower(): name for name in variants}
    names = [
        spellings.get(word.lower()) or any_method_name(word)
        for word in words.replace(",", " ").split()
    ]
    if not names:
        raise InputError("--methods needs at least one method")
    return {name: variants.get(name) or _complete(Variant(name)) for name in names}


def read_settings(values: Mapping[str, Value]) -> dict[str, Any]:
    """Checked fields of `Settings`."""
    fields = {}
    for key, item in values.items():
        with item.blamed():
            fields[key] = getattr(replace(Settings(), **{key: SETTINGS[key](item)}), key)
    return fields


def read_time_limit(value: Value) -> float:
    with value.blamed():
        check_positive(value.key, seconds := value.number())
    return seconds


def _read_variant(item: Value) -> tuple[str, Variant]:
    if not isinstance(item.content, dict):
        method = any_method_name(item.text())
        return method, _complete(Variant(method))
    if "method" not in item.content:
        raise InputError("a method with settings is written {method: DNN, max_iterations: 50}")
    name = method = any_method_name(item.content["method"].text())
    if "name" in item.content and (own := item.content["name"].text()).lower() != method.lower():
        check_name(name := own)
        if name.lower() in PLUGINS:
            raise InputError(f"the name '{name}' is taken by a plug-in; choose another")
    rest = {key: value for key, value in item.content.items() if key not in _OWN_KEYS}
    if plugin := PLUGINS.get(method.lower()):
        options = _keywords(plugin, item, rest)
    else:
        item.mapping([*_OWN_KEYS, *(() if is_peer(method) else SETTINGS)])
        options = read_settings(rest)
    limit = item.content.get("time_limit")
    return name, _complete(Variant(method, options, read_time_limit(limit) if limit else None))


def _keywords(plugin: Plugin, item: Value, values: dict[str, Value]) -> dict[str, Any]:
    for key in values.keys() & set(plugin.supplied):
        raise values[key].error(f"a method gets its row's {key}; set '{key}' on the instance")
    parameters = {name.lower(): parameter for name, parameter in plugin.keywords.items()}
    if not plugin.takes_any_keyword:
        item.mapping([*_OWN_KEYS, *(key for key in parameters if key not in plugin.supplied)])
    options: dict[str, Any] = {}
    for key, value in values.items():
        if (parameter := parameters.get(key)) is None:
            options[key] = _plain(value)
        elif isinstance(parameter.default, bool) or parameter.annotation in (bool, "bool"):
            options[parameter.name] = value.flag()
        elif parameter.annotation in (str, "str") or (
            isinstance(parameter.default, str) and isinstance(value.content, str)
        ):
            options[parameter.name] = value.text()
        else:
            options[parameter.name] = _plain(value)
    return options


def _plain(value: Value) -> Any:
    """A value whose type only its spelling can tell."""
    content = value.content
    if isinstance(content, list):
        return [_plain(item) for item in content]
    if isinstance(content, dict):
        return {key: _plain(item) for key, item in content.items()}
    if re.fullmatch(r"[-+]?[0-9]{1,30}", content):
        return int(content)
    try:
        return value.number()
    except InputError:
        return _CONSTANTS.get(content.lower(), content)


def _complete(variant: Variant) -> Variant:
    """`variant`, unless its function needs a keyword that it would not get."""
    if not (plugin := variant.plugin):
        return variant
    given = {*plugin.supplied, *variant.options}
    for key, parameter in plugin.keywords.items():
        if parameter.default is parameter.empty and key not in given:
            name = variant.method
            raise InputError(f"{name} needs '{key}', as in {{method: {name}, {key}: ...}}")
    return variant
