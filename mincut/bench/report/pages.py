"""The files that a finished config leaves in the output folder."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path
from urllib.parse import quote

from mincut.bench.config.load import Config
from mincut.bench.provenance import code_version, library_versions
from mincut.bench.report import comparison, layout, plots, walshaw
from mincut.bench.report.csv_file import csv_text
from mincut.bench.report.latex_table import latex_table
from mincut.bench.report.layout import Records
from mincut.bench.report.markup import Column, markdown_table, markdown_text, number
from mincut.bench.report.paper import CITATION
from mincut.bench.report.profiles import plot_profiles
from mincut.bench.report.records import Record, has, is_capped, methods_in
from mincut.bench.run.runner import FinishedRow
from mincut.bench.tasks import DIAGONALS, REFINE
from mincut.result import Guarantee, MethodResult, Status
from mincut.runtime.files import write_text
from mincut.version import __version__

_TABLE_TEXTS = (".csv", ".md", ".tex", "-methods.csv")
_TABLE_PICTURES = {
    "-brackets": plots.plot_brackets,
    "-gaps": plots.plot_gaps,
    "-profiles": plot_profiles,
}


def result_paths(config: Config, folder: Path, figures: str | None = None) -> list[Path]:
    """The files that `write_results` writes; the CSV is first."""
    texts = _TABLE_TEXTS[:2] if config.sweep else _TABLE_TEXTS
    stems = [""] if config.sweep else _TABLE_PICTURES
    pictures = [path for stem in stems for path in _formats(config, folder, stem, figures)]
    return [*(folder / f"{config.name}{suffix}" for suffix in texts), *pictures]


def overview(config: Config, records: Records) -> str:
    """The results as Markdown tables, for the terminal."""
    if config.sweep:
        tables = [sweep_columns(records)]
    else:
        tables = [[*layout.main_columns(records), *layout.best_columns(records)]]
        if len(records) > 1:
            tables.append(comparison.summary_columns(records))
    blocks = [f"{config.name}: {config.title}", *map(_marked_table, tables), *grids(records)]
    return "\n\n".join(blocks) + "\n"


def grids(records: Records) -> list[str]:
    """The paragraphs of Walshaw's layout; none if no row has a cap."""
    tables = walshaw.walshaw_tables(records)
    blocks = [f"{caption}:\n\n{_marked_table(columns)}" for caption, columns in tables.items()]
    return [*blocks, walshaw.KEY] if blocks else []


def write_results(
    config: Config,
    rows: Sequence[FinishedRow],
    records: Records,
    folder: Path,
    figures: str | None = None,
) -> None:
    """Write the tables, and the pictures as PNG and in the format `figures`."""
    csv, markdown, *others = result_paths(config, folder, figures)
    pictures = [path for path in others if path.suffix == ".png"]
    write_text(csv, csv_text(records))
    if config.sweep:
        sections = [markdown_table(sweep_columns(records))]
        plots.plot_sweep(sweep_curves(records), others)
    else:
        sections = _table_sections(config, records)
        write_text(others[0], _latex(config, records))
        write_text(others[1], csv_text(comparison.summarise(records)))
        for stem, plot in _TABLE_PICTURES.items():
            plot(records, _formats(config, folder, stem, figures))
    page = [
        f"# {markdown_text(config.title)}",
        *sections,
        *_remarks(rows),
        "## Pictures",
        *(f"![{markdown_text(path.stem)}]({quote(path.name)})" for path in pictures),
        "## Provenance",
        _provenance(config, rows, records[0]),
    ]
    write_text(markdown, "\n\n".join(page) + "\n")


def sweep_curves(records: Records) -> list[dict[str, list[Record]]]:
    """For each graph, its records by diagonal."""
    graphs: dict[int, dict[str, list[Record]]] = {}
    for record in records:
        graphs.setdefault(record["row"], {}).setdefault(record["diagonal"], []).append(record)
    return list(graphs.values())


def _sweep_peaks(records: Records) -> list[Record]:
    """The highest point of each curve, with the bound `at_zero` beside it."""
    peaks = []
    for graph in sweep_curves(records):
        for points in graph.values():
            known = [point for point in points if point["value"] is not None]
            peak = max(known, key=lambda point: point["value"], default=points[0] | {"gamma": None})
            at_zero = next((point["value"] for point in known if point["gamma"] == 0), None)
            peaks.append(peak | {"at_zero": at_zero})
    return peaks


def _formats(config: Config, folder: Path, stem: str, figures: str | None) -> list[Path]:
    kinds = dict.fromkeys(["png", figures or "png"])
    return [folder / f"{config.name}{stem}.{kind}" for kind in kinds]


def _marked_table(columns: Sequence[Column]) -> str:
    return f"{markdown_table(columns)}\n\n{layout.key_to_marks(columns)}".rstrip()


def _latex(config: Config, records: Records) -> str:
    title, numbers = config.title, _numbers(records)
    best = [*layout.instance_columns(records), *layout.best_columns(records)]
    methods = comparison.summary_columns(records)
    tables = {
        config.name: (title, layout.main_columns(records), numbers),
        f"{config.name}:best": (f"{title}: best bracket", best, numbers),
        f"{config.name}:methods": (
            f"{title}: methods. {comparison.key(records)}",
            methods,
            methods[0],
        ),
    }
    for place, (caption, columns) in enumerate(walshaw.walshaw_tables(records).items(), start=1):
        caption = f"{title}. {caption}. {walshaw.KEY}"
        tables[f"{config.name}:parts{place}"] = (caption, columns, columns[0])
    return "% Needs \\usepackage{booktabs}.\n" + "\n".join(
        latex_table(columns, _caption(caption, layout.key_to_marks(columns)), label, key)
        for label, (caption, columns, key) in tables.items()
    )


def _numbers(records: Records) -> Column:
    return Column("row", [str(record["row"]) for record in records])


def _caption(title: str, key: str) -> str:
    return f"{title.removesuffix('.')}. {key}" if key else title


def sweep_columns(records: Records) -> list[Column]:
    peaks = _sweep_peaks(records)
    figures = {"at_zero": "bound at gamma = 0", "value": "highest bound", "gamma": "at gamma"}
    return [
        *layout.instance_columns(peaks),
        Column("diagonal", [DIAGONALS[peak["diagonal"]] for peak in peaks], is_text=True),
        *(
            Column(name, [number(peak[key], ".3f") for peak in peaks])
            for key, name in figures.items()
        ),
    ]


def _table_sections(config: Config, records: Records) -> list[str]:
    numbers = _numbers(records)
    sections = [
        _marked_table([numbers, *layout.main_columns(records)]),
        "Each upper bound is the cut of that method's LP rounding, before refinement.",
    ]
    if any(map(is_capped, records)):
        sections[1] = "Each upper bound is the cut of that method's own partition."
        sections = [*grids(records), "## Each method", *sections]
    if has(records, "paper_table") and (printed := layout.paper_columns(records)):
        sections += [
            f"## Beside the paper's Table {config.paper_table}",
            f"The figures of {CITATION}, each followed by how far ours is above or below it.",
            markdown_table([numbers, *printed]),
        ]
    doubtful = [
        name
        for name in methods_in(records)
        if any(record[f"guarantee_{name}"] == Guarantee.PROBABILISTIC for record in records)
    ]
    sections += [
        "## Best bracket",
        f"From every method that ran{', and the refinement' if config.refine else ''}.",
        _marked_table([numbers, *layout.best_columns(records)]),
    ]
    if doubtful:
        sections.append(
            f"Lower bounds from {', '.join(doubtful)} rest, in some rows, on a randomised check "
            "that no extreme eigenvalue was missed. The CSV's `guarantee_` columns say which."
        )
    sections += [
        "## Methods",
        _marked_table(comparison.summary_columns(records)),
        comparison.key(records),
    ]
    return [*sections, "## Seconds", markdown_table([numbers, *layout.time_columns(records)])]


def _remarks(rows: Sequence[FinishedRow]) -> list[str]:
    def ending(result: MethodResult) -> str | None:
        return None if result.status == Status.SOLVED else f"{result.status}: {result.reason}"

    altered = _grouped("Answers that mincut altered", rows, lambda result: result.altered)
    return [*altered, *_grouped("Runs that ended early", rows, ending)]


def _grouped(
    heading: str, rows: Sequence[FinishedRow], remark_on: Callable[[MethodResult], str | None]
) -> list[str]:
    """A section with each remark on a run, and the rows that share it; nothing if there is none."""
    groups: dict[str, list[str]] = {}
    for finished in rows:
        for name, outcome in finished.outcomes.items():
            if remark := remark_on(outcome.result):
                subject = "The refinement" if name == REFINE else name
                groups.setdefault(f"{subject} {remark}", []).append(str(finished.row.number))
    lines = [
        f"- {markdown_text(remark)} (row{'s' * (len(numbers) > 1)} {', '.join(numbers)})"
        for remark, numbers in groups.items()
    ]
    return [f"## {heading}", "\n".join(lines)] if lines else []


def _provenance(config: Config, rows: Sequence[FinishedRow], record: Record) -> str:
    settings = vars(config.settings) | {"seed": config.seed, "time_limit": config.time_limit}
    machines = {done.machine for row in rows for done in row.outcomes.values() if done.machine}
    lines = [
        "Settings: " + ", ".join(f"{key} {v}" for key, v in settings.items() if v is not None),
        *(f"{n}: {record[f'method_{n}']}" for n in config.methods if f"method_{n}" in record),
        f"Versions: mincut {__version__} (code v{code_version()}), {library_versions()}",
        *(f"Hardware: {machine}" for machine in sorted(machines)),
    ]
    return "\n".join(f"- {markdown_text(line)}" for line in lines)
