"""Finished rows as flat records: the lines of a result CSV, and the input of every report."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Sequence
from typing import Any

from mincut.bench.config.load import Config
from mincut.bench.config.methods import Variant
from mincut.bench.provenance import code_version, library_versions
from mincut.bench.recipes import Cap, GraphFile, Terms
from mincut.bench.report.paper import paper_row
from mincut.bench.run.runner import FinishedRow
from mincut.bench.tasks import REFINE
from mincut.bounds.registry import METHODS
from mincut.node_weights import as_number
from mincut.plugins.load import is_peer
from mincut.plugins.peers import peer_version
from mincut.result import Guarantee, MethodResult, relative_gap
from mincut.sizes import exact_imbalance

RESULT_FORMAT = 1

Record = dict[str, Any]
"""Cells by column. An empty cell is None or absent."""


def table_records(config: Config, rows: Sequence[FinishedRow]) -> list[Record]:
    return [_record(config, finished) for finished in rows]


def sweep_records(config: Config, rows: Sequence[FinishedRow]) -> list[Record]:
    """One record for each graph, diagonal and gamma."""
    assert config.sweep
    return [
        _instance(finished)
        | {"diagonal": name, "gamma": gamma}
        | {"value": outcome.curve[point] if point < len(outcome.curve) else None}
        | {"status": outcome.result.status, "reason": outcome.result.reason}
        | _provenance(config, finished)
        for finished in rows
        for name, outcome in finished.outcomes.items()
        for point, gamma in enumerate(config.sweep.gammas)
    ]


def methods_in(records: Iterable[Record]) -> list[str]:
    """The methods that `records` have columns for."""
    columns = dict.fromkeys(column for record in records for column in record)
    return [column.removeprefix("lower_") for column in columns if column.startswith("lower_")]


def has(records: Iterable[Record], column: str) -> bool:
    return any(record.get(column) is not None for record in records)


def contenders(records: Sequence[Record]) -> list[str]:
    """The methods, and the refinement if it ran."""
    return [*methods_in(records), *([REFINE] if has(records, f"status_{REFINE}") else [])]


def is_capped(record: Record) -> bool:
    """Whether the row asks the partition question."""
    return record.get("max_weight") is not None


def figure_of(record: Record, measure: str, name: str) -> float | None:
    """A method's "lower", "upper" or "seconds". Its cut is the one that it returned, fit or not."""
    returned: float | None = record.get(f"returned_{name}") if measure == "upper" else None
    return record.get(f"{measure}_{name}") if returned is None else returned


def gives(records: Iterable[Record], measure: str, name: str) -> bool:
    return any(figure_of(record, measure, name) is not None for record in records)


def terms_record(terms: Terms) -> Record:
    """The cells that say what a row asks of its graph."""
    if not isinstance(terms, Cap):
        parts = {} if terms[-1] else {"parts": len(terms) - 1}
        return {"k": len(terms), **parts, "m": " ".join(map(str, terms))}
    record: Record = {"k": terms.parts + 1, "parts": terms.parts}
    if terms.imbalance is not None:
        record["imbalance"] = as_number(exact_imbalance(terms.imbalance))
    record["max_weight"] = as_number(terms.max_weight)
    return record | ({"connected": "yes"} if terms.connected else {}) | {"m": None}


def is_plugin(record: Record, name: str) -> bool:
    return (record.get(f"method_{name}") or "").partition(" ")[0] not in ("", *METHODS)


def is_claimed(records: Iterable[Record], name: str) -> bool:
    """Whether the lower bounds under `name` are a plug-in's word."""
    return any(record.get(f"guarantee_{name}") == Guarantee.CLAIMED for record in records)


def _record(config: Config, finished: FinishedRow) -> Record:
    results = {name: outcome.result for name, outcome in finished.outcomes.items()}
    methods = [results[name] for name in config.methods]
    own = [result for result in methods if result.name in config.own_methods]
    record = _instance(finished)
    record |= _columns(methods, "lower") | _columns(results.values(), "upper")
    altered = [result for result in results.values() if result.altered]
    record |= _columns(altered, "returned") | _columns(altered, "altered")
    record["rel_gap"] = _bracket(own)[2]
    record["best_lower"], record["best_upper"], record["best_rel_gap"] = _bracket(results.values())
    record |= _columns(methods, "value")
    for result in results.values():
        record[f"seconds_{result.name}"] = round(result.seconds, 4)
        if result.name != REFINE:
            record[f"rounding_seconds_{result.name}"] = round(result.rounding_seconds, 4)
    record |= _columns(methods, "guarantee")
    record |= _columns(results.values(), "status") | _columns(results.values(), "reason")
    if config.paper_table:
        record["paper_table"] = config.paper_table
        printed = paper_row(config.paper_table, record)
        record |= {f"paper_{column}": value for column, value in printed.items()}
    for name, variant in config.variants.items():
        if description := _describe(name, variant):
            record[f"method_{name}"] = description
    record["gap_methods"] = " ".join(result.name for result in own) or None
    return record | _provenance(config, finished)


def _describe(name: str, variant: Variant) -> str | None:
    """What ran under `name`, unless it is the built-in method of that name as it is."""
    if variant == Variant(name) and name in METHODS:
        return None
    words = [variant.method, *(f"{key}={value!r}" for key, value in variant.options.items())]
    if variant.time_limit:
        words.append(f"time_limit={variant.time_limit:g}")
    if variant.plugin and variant.plugin.origin:
        words.append(f"(source s{variant.plugin.origin.digest})")
    if is_peer(variant.method):
        words.append(f"({peer_version(variant.method)})")
    return " ".join(words)


def _instance(finished: FinishedRow) -> Record:
    row = finished.row
    built = next((done for done in finished.outcomes.values() if done.edges is not None), None)
    n, edges = row.source.nodes, built.edges if built else row.source.edges
    assert edges is not None
    record: Record = {"row": row.number}
    if row.name:
        record["graph"] = row.name
    if isinstance(row.source, GraphFile):
        record["digest"] = f"g{row.source.digest[:12]}"
        if row.source.weighted:
            record["weighted"] = "yes"
        if row.source.node_weighted:
            record["node_weighted"] = "yes"
    if row.repeats:
        record["repeats"] = row.repeats
    if row.in_grid:
        record |= {f"m{position}": size for position, size in enumerate(row.m[:-1], start=1)}
    terms = terms_record(row.terms)
    m = terms.pop("m")
    return record | {
        "n": n,
        **terms,
        "edges": edges,
        "density": float(f"{2 * edges / (n * (n - 1)):.4g}"),
        "u0": built and built.u0,
        "m": m,
        "seed": row.seed,
    }


def _columns(results: Iterable[MethodResult], field: str) -> Record:
    return {f"{field}_{result.name}": getattr(result, field) for result in results}


def _bracket(results: Iterable[MethodResult]) -> tuple[float | None, float | None, float | None]:
    """The best lower bound, the best upper bound and their relative gap."""
    found = list(results)
    trusted = [result for result in found if result.guarantee != Guarantee.CLAIMED]
    lowers = [max(result.lower, 0) for result in trusted if result.lower is not None]
    lower = max(lowers, default=None)
    upper = min((result.upper for result in found if result.upper is not None), default=None)
    gap = None if lower is None or upper is None else round(relative_gap(lower, upper), 6)
    return lower, upper, gap


def _provenance(config: Config, finished: FinishedRow) -> Record:
    machines = sorted({done.machine for done in finished.outcomes.values() if done.machine})
    platform = hashlib.sha256(f"{machines} {library_versions()}".encode()).hexdigest()[:8]
    return {  # the letters keep a spreadsheet from reading a digest as a number
        "title": config.title,
        "code": f"v{code_version()}",
        "platform": f"p{platform}",
        "format": RESULT_FORMAT,
    }
