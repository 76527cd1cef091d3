"""Running a plug-in's code, from a file or an entry point, and finding any method by name."""

from __future__ import annotations

import hashlib
import sys
import traceback
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from importlib import import_module, metadata
from pathlib import Path
from types import ModuleType

from mincut.bounds.method import Method
from mincut.bounds.registry import METHODS, PARTITION_METHODS, canonical_name
from mincut.errors import InputError, suggest
from mincut.io.text.encoding import read_bytes
from mincut.partitioning import Partitioning
from mincut.plugins.adapter import as_method, describe
from mincut.plugins.define import PLUGINS, Origin, Plugin
from mincut.plugins.neighbours import MAX_BYTES, Neighbours, find_neighbours, run_source
from mincut.plugins.peers import PEERS, peer_method, peer_version
from mincut.runtime.log import log

ENTRY_POINTS = "mincut.methods"


def is_built_in(word: str) -> bool:
    with suppress(InputError):
        return canonical_name(word) in METHODS
    return False


def any_method_name(word: str) -> str:
    """The spelling of a built-in method, a plug-in or a peer, whichever question it takes.

    Only a name that is neither built in nor loaded searches the entry points. A plug-in hides the
    peer, or the newer built-in method, of the same name.
    """
    key = str(word).strip().lower()
    if key not in PLUGINS and is_built_in(word):
        return canonical_name(word)
    broken = [] if key in PLUGINS else _search_entry_points(key)
    if key in PLUGINS:
        return PLUGINS[key].name
    if key in PEERS:
        return key
    hint = suggest(str(word), _known_names())
    hint = f"unknown method '{word}'. {hint} Your own need --plugin FILE.py."
    raise InputError("\n".join([hint, *broken]))


def is_peer(name: str) -> bool:
    return name in PEERS and name not in PLUGINS


def refusal(name: str, capped: bool) -> str | None:
    """Why the method `name` cannot take the partition question, if `capped`, or exact sizes."""
    if plugin := PLUGINS.get(name.lower()):
        takes = plugin.capped == capped
    else:
        takes = name in ((*PARTITION_METHODS, *PEERS) if capped else METHODS)
    if takes:
        return None
    if capped:
        return "it takes only exact sizes, and a bound for exact sizes is not valid under a cap"
    return "it takes only a cap on the parts' weights, and not exact sizes"


def check_question(name: str, capped: bool) -> None:
    """Refuse a method that cannot take the question, or that is not installed."""
    if reason := refusal(name, capped):
        able = ", ".join(other for other in _known_names() if not refusal(other, capped))
        advice = ""
        if not capped:
            advice = " Use it in mincut partition, or in a config's row with 'imbalance'."
        elif name.lower() in PLUGINS:
            advice = f' A plug-in takes a cap with @mincut.method("{name}", question="partition").'
        raise InputError(f"{name} cannot run here: {reason}. These can: {able}.{advice}")
    if is_peer(name):
        peer_version(name)


def method_name(word: str) -> str:
    """The spelling of a method for exact sizes."""
    check_question(name := any_method_name(word), capped=False)
    return name


def find_method(name: str) -> Method:
    """The method for exact sizes called `name`."""
    plugin = PLUGINS.get((name := method_name(name)).lower())
    return as_method(plugin, {}) if plugin else METHODS[name]


def find_partition_method(name: str, connected: bool = False) -> Method[Partitioning]:
    """The method for the partition question called `name`. Others' code is told of `connected`."""
    check_question(name := any_method_name(name), capped=True)
    if is_peer(name):
        return peer_method(name, connected=connected)
    plugin = PLUGINS.get(name.lower())
    return as_method(plugin, {}, connected) if plugin else PARTITION_METHODS[name]


def _known_names() -> list[str]:
    own = (plugin.name for plugin in PLUGINS.values())
    return [*METHODS, *filter(is_peer, PEERS), *own]


def load_files(paths: Iterable[Path]) -> list[str]:
    """Run each plug-in file, and return the names of the methods that they define."""
    homes: dict[str, Path] = {}
    for path in {path.resolve(): path for path in paths}.values():
        defined = _run_file(_read_file(path))
        if not defined:
            raise InputError(
                f'{path} defines no method: put @mincut.method("NAME") above a function'
            )
        for key in defined:
            if homes.setdefault(key, path) != path:
                raise InputError(f"both {homes[key]} and {path} define {PLUGINS[key].name}")
    return [PLUGINS[key].name for key in homes]


def restore(name: str, origin: Origin) -> Plugin:
    """In a worker: the plug-in that the batch knows under `name`."""
    known = PLUGINS.get(name.lower())
    if origin.source is not None:
        if known is None or known.origin != origin:
            _run_file(origin)
        return PLUGINS[name.lower()]
    plugin = PLUGINS.get(any_method_name(name).lower())
    if plugin is None or plugin.origin != origin:
        raise InputError(f"this worker has another version of {origin.place}")
    return plugin


def _read_file(path: Path) -> Origin:
    source = read_bytes(path, limit=MAX_BYTES)
    place = path.resolve()  # as with a script, a link's neighbours are those of its target
    beside = find_neighbours(place, source)
    everything = [
        source,
        *(part for name, code in beside.items() for part in (name.encode(), code)),
    ]
    return Origin(_digest(b"\0".join(everything)), str(place), source, beside)


def _run_file(origin: Origin) -> list[str]:
    assert origin.source is not None
    module = ModuleType(f"mincut_plugin_{origin.digest}")
    sys.modules[module.__name__] = module  # where dataclasses and pickle look for it
    neighbours = Neighbours(Path(origin.place).parent, origin.neighbours)
    with _loading(origin.place) as defined, neighbours.visible():
        run_source(module, origin.place, origin.source)
    for key in defined:
        PLUGINS[key].origin = origin
        PLUGINS[key].function = neighbours.visible()(PLUGINS[key].function)
    return defined


def _search_entry_points(key: str) -> list[str]:
    """Load the entry point called `key`, or else the others. Return why any would not load."""
    broken = []
    entries = metadata.entry_points(group=ENTRY_POINTS)
    for entry in sorted(entries, key=lambda entry: (entry.name.lower() != key, entry.name)):
        try:
            _load_entry_point(entry)
        except InputError as error:
            if entry.name.lower() == key:
                raise
            broken.append(str(error))
        if key in PLUGINS:
            break
    return broken


def _load_entry_point(entry: metadata.EntryPoint) -> None:
    with _loading(entry.value) as defined:
        entry.load()
    for key in defined:
        modules = {entry.module, getattr(PLUGINS[key].function, "__module__", entry.module)}
        files = (getattr(import_module(name), "__file__", None) for name in sorted(modules))
        sources = [Path(file).read_bytes() for file in files if file and Path(file).is_file()]
        version = entry.dist.version if entry.dist else ""
        PLUGINS[key].origin = Origin(_digest(b"".join([version.encode(), *sources])), entry.value)


@contextmanager
def _loading(place: str) -> Iterator[list[str]]:
    """Gives a list that, after the block, holds the keys of the methods that it defined."""
    before, defined = dict(PLUGINS), list[str]()
    try:
        with redirect_stdout(sys.stderr):
            yield defined
    except (Exception, SystemExit) as error:
        log.exception("%s did not load", place)
        frames = traceback.extract_tb(error.__traceback__)
        lines = [f", line {frame.lineno}" for frame in frames if frame.filename == place]
        raise InputError(
            f"cannot load the plug-in {place}{''.join(lines[-1:])}: {describe(error)}"
        ) from error
    defined += [key for key, plugin in PLUGINS.items() if before.get(key) is not plugin]


def _digest(source: bytes) -> str:
    return hashlib.sha256(source.replace(b"\r\n", b"\n")).hexdigest()[:12]
