"""The README of a results folder, made from its CSVs and those of its `beyond` subfolder.

This file counts. The page's text is in paper/summary.md.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from statistics import fmean
from urllib.parse import quote

from mincut.bench.report.claims import count_claims
from mincut.bench.report.csv_file import read_records
from mincut.bench.report.layout import SIDES, Records, extra_methods, gap_methods
from mincut.bench.report.markup import Column, markdown_table, markdown_text, number
from mincut.bench.report.pages import grids, sweep_columns
from mincut.bench.report.paper import CITATION
from mincut.bench.report.records import Record, has
from mincut.errors import InputError
from mincut.runtime.files import write_text

BEYOND = "beyond"

_MARK = "<!-- Written by `mincut bench --summary`. Edits will be lost. -->"


def write_summary(folder: Path) -> Path:
    """Write README.md in `folder`, unless someone else's is there."""
    path = folder / "README.md"
    if path.is_file() and not path.read_bytes().startswith(_MARK.encode()):
        raise InputError(f"{path} was not written by mincut. Move it away first.")
    found, beyond = _read_folder(folder), _read_folder(folder / BEYOND)
    if not found:
        raise InputError(f"{folder} holds no result CSVs. Run `mincut bench CONFIG` first.")
    tables = {name: records for name, records in found.items() if not has(records, "gamma")}
    fullest = {name: beyond.get(name, records) for name, records in tables.items()}
    page = [_MARK, "# Results"]
    from_paper = any(has(records, "paper_table") for records in tables.values())
    if from_paper:
        page.append(_passage("introduction", citation=CITATION))
    if tables:
        page += [_gaps(tables, beyond), _brackets(tables, beyond), *_claims(fullest)]
    if from_paper:
        page.append(_passage("differences"))
    page += _planted([row for records in fullest.values() for row in records])
    for name, records in found.items():
        page.append(f"## {markdown_text(name)}: {markdown_text(records[0]['title'] or '')}")
        if name in tables:
            further = f", [{BEYOND}]({BEYOND}/{quote(name)}.md)" * (name in beyond)
            files = f"{_passage('files', stem=quote(name))}{further}."
            page += [*_comparison(records), *grids(records), files]
        else:
            peaks = markdown_table(sweep_columns(records))
            page += [f"![{markdown_text(name)}]({quote(name)}.png)", peaks]
    codes = {row["code"] for records in (*found.values(), *beyond.values()) for row in records}
    page.append(_passage("provenance", versions=markdown_text(", ".join(sorted(codes)))))
    write_text(path, "\n\n".join(page) + "\n")
    return path


def _passage(name: str, **fields: object) -> str:
    text = (Path(__file__).parent / "paper" / "summary.md").read_text(encoding="utf-8")
    return text.split(f"<!-- {name} -->")[1].split("<!--")[0].strip().format(**fields)


def _read_folder(folder: Path) -> dict[str, Records]:
    """The full results in `folder`, with the paper's tables first and in order."""
    found: dict[str, Records] = {}
    for path in sorted(folder.glob("*.csv")):
        with path.open("rb") as stream:
            ours = stream.readline().rstrip().endswith(b"title,code,platform,format")
        if ours and not re.search(r"\.rows-[-0-9_]+$", path.stem):
            found[path.stem] = read_records(path)
    return dict(sorted(found.items(), key=lambda item: item[1][0].get("paper_table") or 99))


def _mean(records: Records, column: str) -> str:
    values = [row[column] for row in records if row.get(column) is not None]
    part = f" ({len(values)} of {len(records)} rows)" if 0 < len(values) < len(records) else ""
    return number(fmean(values) if values else None, ".4f") + part


def _gaps(tables: dict[str, Records], beyond: dict[str, Records]) -> str:
    means = {"paper": "paper_rel_gap", "rel_gap": "rel_gap", "best_rel_gap": "best_rel_gap"}
    columns = [
        Column("table", list(tables), is_text=True),
        Column("rows", [str(len(records)) for records in tables.values()]),
        *(
            Column(name, [_mean(rows, key) for rows in tables.values()])
            for name, key in means.items()
        ),
    ]
    if beyond:
        further = [beyond.get(name, []) for name in tables]
        added = [", ".join(extra_methods(records)) if records else "-" for records in further]
        columns += [
            Column(f"best_rel_gap in {BEYOND}/", [_mean(rows, "best_rel_gap") for rows in further]),
            Column("further methods", added, is_text=True),
        ]
    return _passage("gaps", table=markdown_table(columns))


def _brackets(tables: dict[str, Records], beyond: dict[str, Records]) -> str:
    planted = [
        [row for row in rows if row["u0"] and row["best_upper"] is not None]
        for rows in tables.values()
    ]
    ratios = [[row["best_upper"] / row["u0"] for row in rows] for rows in planted]
    columns = [
        Column("table", list(tables), is_text=True),
        Column("bounds meet", [_tally(map(_is_closed, rows)) for rows in tables.values()]),
        Column("cut ≤ u0", [_tally(ratio <= 1 for ratio in own) for own in ratios]),
        Column("largest cut / u0", [number(max(own, default=None), ".4f") for own in ratios]),
    ]
    if beyond:
        further, place = [beyond.get(name, []) for name in tables], f" in {BEYOND}/"
        columns += [
            Column(f"lower bound rises{place}", [_tally(map(_rises, rows)) for rows in further]),
            Column(f"bounds meet{place}", [_tally(map(_is_closed, rows)) for rows in further]),
        ]
    return _passage("brackets", table=markdown_table(columns))


def _tally(verdicts: Iterable[bool]) -> str:
    held = list(verdicts)
    return f"{sum(held)} of {len(held)}" if held else "-"


def _is_closed(row: Record) -> bool:
    return bool(row["best_rel_gap"] == 0 and row["best_lower"] >= row["best_upper"])


def _rises(row: Record) -> bool:
    """Whether further methods beat the lower bounds of the config's own."""
    own = (row[f"lower_{name}"] or 0 for name in gap_methods([row]))
    return bool((row["best_lower"] or 0) > max([0, *own]))


def _planted(rows: Records) -> list[str]:
    both = [row for row in rows if row["u0"] and row.get("lower_count") is not None]
    proved = sum(row["lower_count"] == row["u0"] for row in both)
    return [_passage("planted", proved=proved, rows=len(both))] if proved else []


def _claims(tables: dict[str, Records]) -> list[str]:
    if not (claims := count_claims(tables)):
        return []
    counts, exceptions = [], []
    for claim in claims:
        misses = Counter(name for name, held in claim.cases if not held)
        counts.append(f"{len(claim.cases) - misses.total()} of {len(claim.cases)} {claim.unit}")
        exceptions.append(
            ", ".join(f"{name} ({count})" for name, count in misses.items()) or "none"
        )
    columns = [
        Column("claim", [claim.statement for claim in claims], is_text=True),
        Column("holds in", counts, is_text=True),
        Column("exceptions", exceptions, is_text=True),
    ]
    return [_passage("claims", table=markdown_table(columns))]


def _comparison(records: Records) -> list[str]:
    """Our figures against the paper's, if `records` are one of its tables."""
    sizes = [key for key in ("m1", "m2", "n", "k", "edges", "u0") if has(records, f"paper_{key}")]
    if not sizes:
        return [_passage("no figures")] if has(records, "paper_table") else []
    equal = sum(all(row[key] == row.get(f"paper_{key}") for key in sizes) for row in records)
    figures = (f"{side}_{method}" for side in SIDES for method in gap_methods(records))
    lines = [line for figure in figures if (line := _against_paper(records, figure))]
    names = ("bound", "stronger", "equal", "weaker", "ours / paper's - 1")
    columns = [
        Column(name, [line[place] for line in lines], is_text=place == 0)
        for place, name in enumerate(names)
    ]
    counts = {"sizes": ", ".join(sizes), "equal": equal, "rows": len(records)}
    notes = [_passage("comparison", table=markdown_table(columns) if lines else "", **counts)]
    if any(row.get("paper_lower_QP") == 1 and row.get("best_upper") == 0 for row in records):
        notes.append(_passage("round-off"))
    return notes


def _against_paper(records: Records, figure: str) -> list[str]:
    """The cells of a line of the comparison; none if no row has both figures."""
    cells = ((row[figure], row.get(f"paper_{figure}")) for row in records)
    if not (pairs := [(a, b) for a, b in cells if a is not None and b is not None]):
        return []
    sign = 1 if figure.startswith("lower") else -1
    gains = [sign * (ours - theirs) for ours, theirs in pairs]
    counts = sum(gain > 0 for gain in gains), gains.count(0), sum(gain < 0 for gain in gains)
    changes = [ours / theirs - 1 for ours, theirs in pairs if theirs > 0]
    spread = f"{min(changes):+.1%} to {max(changes):+.1%}" if len(changes) == len(pairs) else "-"
    return [figure, *map(str, counts), spread]
