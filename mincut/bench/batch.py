"""A whole `mincut bench`: check everything first, then run, write and compare."""

from __future__ import annotations

from collections.abc import Generator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path

from mincut.bench.config.load import Config, find_config, load_config
from mincut.bench.config.methods import choose_methods
from mincut.bench.report import pages
from mincut.bench.report.check import read_baseline, regressions, rows_from_elsewhere
from mincut.bench.report.keeping import keep_replaced, partition_folder, write_partitions
from mincut.bench.report.matching import only_rows
from mincut.bench.report.records import Record, sweep_records, table_records
from mincut.bench.run.cluster import ClusterPool
from mincut.bench.run.pool import LocalPool, Pool
from mincut.bench.run.runner import ConfigDone, FinishedRow, RowDone, RunDone, Tick, run_batch
from mincut.bench.run.store import Store, prepare_folder
from mincut.errors import InputError
from mincut.plugins.load import load_files
from mincut.runtime.files import check_writable
from mincut.settings import check_positive


@dataclass(frozen=True)
class Options:
    """The command line's options. Those that are None leave the config's choice as it is."""

    out: Path
    store: Path | None = None
    seed: int | None = None
    methods: str | None = None
    rows: str | None = None
    refine: bool | None = None
    time_limit: float | None = None
    jobs: int | None = None
    scheduler: str | None = None
    fresh: bool = False
    check: Path | None = None
    plugins: Sequence[Path] = ()
    partitions: bool = False
    figures: str | None = None


@dataclass(frozen=True)
class Report:
    """A finished config.

    Attributes:
        written: its files; none if one of them is the baseline.
        replaced: where the different CSV that was there before is now kept, if there was one.
        regressions: what got worse, if there was a baseline.
        elsewhere: the number of rows whose baseline is of another platform or seed.
    """

    config: Config
    rows: Sequence[FinishedRow]
    overview: str
    written: Sequence[Path]
    replaced: Path | None
    regressions: Sequence[str] | None
    elsewhere: int


class Batch:
    """The configs called `words`. Whatever can be refused is refused on construction.

    Attributes:
        unused: the methods of the plug-in files that no config runs.
    """

    def __init__(self, words: Sequence[str], options: Options) -> None:
        if options.jobs and options.scheduler:
            raise InputError("give --jobs or --scheduler, not both: a cluster has its own workers")
        self._options = options
        self.configs: list[Config] = []
        self._baselines: dict[str, list[Record]] = {}
        self._spared: list[Path] = []
        defined = load_files(options.plugins)
        for word in words:
            self._add(word, alone=len(words) == 1)
        used = {variant.method for config in self.configs for variant in config.variants.values()}
        self.unused = [name for name in defined if name not in used]
        store = options.store or options.out / ".runs"
        self._store = Store(store, options.fresh, certain=options.check is not None)
        prepare_folder(options.out)
        prepare_folder(self._store.folder)
        for config in self.configs:
            for path in self._outputs(config):
                check_writable(path)
            if options.partitions and not config.sweep:
                prepare_folder(partition_folder(config, options.out))

    def run(self) -> Generator[RunDone | RowDone | Tick | Report]:
        options = self._options
        pool: Pool = (
            ClusterPool(options.scheduler) if options.scheduler else LocalPool(options.jobs)
        )
        with closing(pool):
            for event in run_batch(self.configs, pool, self._store):
                yield self._report(event) if isinstance(event, ConfigDone) else event

    def _add(self, word: str, alone: bool) -> None:
        whole = load_config(find_config(word), self._options.seed)
        config = _overridden(whole, self._options)
        if any(other.name.lower() == config.name.lower() for other in self.configs):
            raise InputError(f"two configs are called {whole.name}, and would share result files")
        self.configs.append(config)
        if (path := self._options.check) is None:
            return
        if config.sweep:
            raise InputError(f"--check compares tables, but {whole.name} is a sweep")
        if path.is_dir():
            path /= f"{whole.name}.csv"
        elif not alone:
            raise InputError("with several configs, --check takes the folder of their baselines")
        self._spared.append(path)
        baseline = read_baseline(path, config.methods)
        self._baselines[config.name] = only_rows(baseline, config.rows, whole.rows)

    def _outputs(self, config: Config) -> list[Path]:
        paths = pages.result_paths(config, self._options.out, self._options.figures)
        existing = (path for path in paths if path.exists())
        return (
            [] if any(path.samefile(kept) for path in existing for kept in self._spared) else paths
        )

    def _report(self, done: ConfigDone) -> Report:
        config, options, replaced = done.config, self._options, None
        records = (sweep_records if config.sweep else table_records)(config, done.rows)
        if written := self._outputs(config):
            replaced = keep_replaced(written[0], records)
            pages.write_results(config, done.rows, records, options.out, options.figures)
            if options.partitions and not config.sweep:
                written.append(write_partitions(config, done.rows, options.out))
        baseline = self._baselines.get(config.name)
        worse = None if baseline is None else regressions(records, baseline)
        elsewhere = rows_from_elsewhere(records, baseline) if baseline else 0
        overview = pages.overview(config, records)
        return Report(config, done.rows, overview, written, replaced, worse, elsewhere)


def _overridden(config: Config, options: Options) -> Config:
    if options.time_limit is not None:
        check_positive("--time-limit", options.time_limit)
        variants = {name: replace(v, time_limit=None) for name, v in config.variants.items()}
        config = replace(config, time_limit=options.time_limit, variants=variants)
    if options.methods is not None:
        variants = choose_methods(options.methods, config.variants)
        config = replace(config, methods=tuple(variants), variants=variants)
    if options.refine is not None and not config.sweep:
        config = replace(config, refine=options.refine)
    config.check_methods()
    return config if options.rows is None else config.only_rows(options.rows)
