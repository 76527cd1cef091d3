"""Finding and reading a config. docs/configs.md describes the format."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from mincut.bench.config.methods import (
    SETTINGS,
    Variant,
    read_methods,
    read_settings,
    read_time_limit,
)
from mincut.bench.config.rows import Row, expand
from mincut.bench.config.yaml_tree import Value, read_document
from mincut.bench.tasks import (
    DIAGONALS,
    REFINE,
    MethodTask,
    PartitionTask,
    PeerTask,
    PluginTask,
    RefineTask,
    SkippedTask,
    SweepTask,
    Task,
)
from mincut.errors import InputError, suggest
from mincut.plugins.load import check_question, is_peer, refusal
from mincut.plugins.peers import peer_version
from mincut.result import MethodResult
from mincut.settings import Settings

CONFIG_FORMAT = 1
PAPER_TABLES = 10
MAX_POINTS = 10_000

_RUN_KEYS = ("methods", "refine", "paper_table")
_KEYS = (
    *("format", "title", "seed", "time_limit", "settings", "sweep", "defaults", "instances"),
    *_RUN_KEYS,
)


@dataclass(frozen=True)
class Sweep:
    """The projected eigenvalue bound of A - gamma Diag(d), for each gamma and each kind of d."""

    gammas: tuple[float, ...]
    diagonals: tuple[str, ...]


@dataclass(frozen=True)
class Config:
    """A batch of runs that makes one table, or one figure if it has a `sweep`.

    Attributes:
        name: the stem of its result files.
        own_methods: those in the file. `rel_gap` is over these, whichever `methods` run.
        variants: what each name among the `methods` stands for.
        paper_table: the paper's table whose figures go beside ours.
    """

    name: str
    title: str
    seed: int
    rows: tuple[Row, ...]
    methods: tuple[str, ...]
    own_methods: tuple[str, ...]
    variants: Mapping[str, Variant]
    settings: Settings
    refine: bool
    time_limit: float | None
    paper_table: int | None
    sweep: Sweep | None

    def tasks(self, row: Row) -> list[Task]:
        """The runs of `row` that come before its refinement."""
        common = row.source, row.terms, replace(self.settings, seed=row.seed), self.time_limit
        if self.sweep:
            return [SweepTask(*common, name, self.sweep.gammas) for name in self.sweep.diagonals]
        return [self._method_task(row, name) for name in self.methods]

    def refinement(self, row: Row, results: Sequence[MethodResult]) -> Task:
        """Our own partitioner. Under a cap it starts from nothing, as the peers do.

        At exact sizes it starts from plug-ins' partitions only if it has no others.
        """
        settings = replace(self.settings, seed=row.seed)
        if row.capped:
            return PartitionTask(row.source, row.terms, settings, self.time_limit, REFINE)
        ours = [result for result in results if not self.variants[result.name].plugin]
        used = ours if any(result.labels is not None for result in ours) else results
        return RefineTask.after(row.source, row.m, settings, self.time_limit, used)

    def check_methods(self) -> None:
        """Refuse a method that is not installed, or that takes no row's question."""
        questions = {row.capped for row in self.rows}
        for variant in self.variants.values():
            taken = [capped for capped in questions if not refusal(variant.method, capped)]
            check_question(variant.method, (taken or [*questions])[0])

    def _method_task(self, row: Row, name: str) -> Task:
        variant = self.variants[name]
        limit = variant.time_limit or self.time_limit
        seed_only = row.source, row.terms, Settings(row.seed), limit, name
        if reason := refusal(variant.method, row.capped):
            return SkippedTask(*seed_only, reason)
        if is_peer(variant.method):
            return PeerTask(*seed_only, variant.method, peer_version(variant.method))
        if plugin := variant.plugin:
            assert plugin.origin, "a batch's plug-ins come from files or entry points"
            call = variant.method, plugin.origin, tuple(sorted(variant.options.items()))
            return PluginTask(*seed_only, *call)
        settings = replace(self.settings, seed=row.seed, **variant.options)
        return MethodTask(row.source, row.terms, settings, limit, name, variant.method)

    def only_rows(self, selection: str) -> Config:
        """The rows in a `selection` such as "1-3,7", under a name that spares the full table."""
        numbers: set[int] = set()
        parts = selection.replace(" ", "").split(",")
        for part in parts:
            match = re.fullmatch(r"([0-9]{1,9})(?:-([0-9]{1,9}))?", part)
            first, last = (int(match[1]), int(match[2] or match[1])) if match else (0, 0)
            if not 1 <= first <= last <= len(self.rows):
                raise InputError(
                    f"--rows takes numbers and ranges such as 1-3,7, and {self.name} has rows "
                    f"1 to {len(self.rows)}; got '{part}'"
                )
            numbers.update(range(first, last + 1))
        if len(numbers) == len(self.rows):
            return self
        rows = tuple(row for row in self.rows if row.number in numbers)
        return replace(self, name=f"{self.name}.rows-{'_'.join(parts)}", rows=rows)


def bundled_configs() -> dict[str, Path]:
    """The configs that ship inside an installed package, or beside a checked-out one."""
    package = Path(__file__).resolve().parents[2]
    folder = package / "configs" if (package / "configs").is_dir() else package.parent / "configs"
    paths = sorted(folder.glob("*.yaml"), key=lambda path: (len(path.stem), path.stem))
    return {path.stem: path for path in paths}


def find_config(word: str) -> Path:
    """The file called `word`, or else the bundled config of that name."""
    path, bundled = Path(word), bundled_configs()
    if path.exists() and not path.is_dir():
        return path
    name = word.lower().removesuffix(".yaml")
    if name in bundled:
        return bundled[name]
    raise InputError(
        f"'{word}' is neither a file nor a bundled config. {suggest(path.stem, bundled)}"
    )


def load_config(path: Path, seed: int | None = None) -> Config:
    """Read and check a config, with `seed` in place of its own if one is given."""
    document = read_document(path, _KEYS)
    _check_format(document)
    top = document.mapping(_KEYS)
    for key in ("instances", "sweep" if "sweep" in top else "methods"):
        if key not in top:
            raise InputError(f"{path}: the key '{key}' is missing")
    for key in _RUN_KEYS:
        if key in top and "sweep" in top:
            raise top[key].error(f"'{key}' does not apply to a config with a sweep")
    own_seed = top["seed"].whole(0) if "seed" in top else 0
    seed = own_seed if seed is None else seed
    variants = read_methods(top["methods"]) if "methods" in top else {}
    settings = top["settings"].mapping(list(SETTINGS)) if "settings" in top else {}
    config = Config(
        name=path.stem,
        title=" ".join(top["title"].text().split()) if "title" in top else path.stem,
        seed=seed,
        methods=tuple(variants),
        own_methods=tuple(variants),
        variants=variants,
        settings=Settings(**read_settings(settings)),
        refine=top["refine"].flag() if "refine" in top else "sweep" not in top,
        time_limit=read_time_limit(top["time_limit"]) if "time_limit" in top else None,
        paper_table=top["paper_table"].whole(1, PAPER_TABLES) if "paper_table" in top else None,
        sweep=_sweep(top["sweep"]) if "sweep" in top else None,
        rows=tuple(expand(top["instances"], top.get("defaults"), seed, path.parent)),
    )
    if config.sweep and any(row.capped for row in config.rows):
        raise top["sweep"].error("a sweep needs exact sizes, and not 'imbalance' or 'max_weight'")
    return config


def _check_format(document: Value) -> None:
    """Come before the check of the keys, because a later format may have others."""
    version = document.content.get("format") if isinstance(document.content, dict) else None
    if version and (number := version.whole(1)) != CONFIG_FORMAT:
        raise version.error(
            f"this config has format {number}, but this mincut reads format {CONFIG_FORMAT}"
        )


def _sweep(value: Value) -> Sweep:
    keys = value.mapping(("from", "to", "points", "diagonals"))
    first = keys["from"].number() if "from" in keys else -1.0
    last = keys["to"].number() if "to" in keys else 1.0
    points = keys["points"].whole(2, MAX_POINTS) if "points" in keys else 41
    if not -1e6 <= first < last <= 1e6:
        raise value.error(f"a sweep goes upwards, within -1e6 to 1e6; got {first:g} to {last:g}")
    gammas = tuple(round(first + (last - first) * i / (points - 1), 12) for i in range(points))
    if "diagonals" not in keys:
        return Sweep(gammas, tuple(DIAGONALS))
    names = (item.choice(list(DIAGONALS)) for item in keys["diagonals"].items())
    return Sweep(gammas, tuple(dict.fromkeys(names)))
