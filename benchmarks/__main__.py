"""Print the named benchmarks, or all of them, as Markdown tables."""

import sys

from tabulate import tabulate

from benchmarks import (
    certificates,
    eigenvalues,
    many_parts,
    many_sets,
    meshes,
    partitions,
    plain,
    prices,
    reach,
    reading,
    real_graphs,
    relaxations,
    rounding,
    search,
)
from benchmarks.measure import GRAPHS
from mincut.bench.provenance import describe_machine, library_versions

GENERATED = {
    "start": reach.run_start,
    "eigenvalues": eigenvalues.run_random,
    "qp": relaxations.run_qp,
    "sdp": relaxations.run_sdp,
    "dnn": relaxations.run_dnn,
    "blocks": many_sets.run_blocks,
    "default": many_sets.run_default,
    "rounding": rounding.run,
    "reach": reach.run,
    "reading": reading.run,
    "mesh-graphs": meshes.run,
    "large-meshes": many_parts.run_large,
}
REAL = {
    "mesh-eigenvalues": eigenvalues.run_meshes,
    "search": search.run,
    "plain": plain.run,
    "partitions": partitions.run,
    "connected": partitions.run_connected,
    "many-parts": many_parts.run,
    "prices": prices.run,
    "cuts": real_graphs.run_cuts,
    "mesh-cuts": real_graphs.run_meshes,
    "separators": real_graphs.run_separators,
    "separator-proofs": real_graphs.run_separator_proofs,
    "bandwidths": real_graphs.run_bandwidths,
    "certificates": certificates.run,
}


def main(names: list[str]) -> None:
    benchmarks = GENERATED | REAL
    if unknown := set(names) - set(benchmarks):
        sys.exit(
            f"No benchmark is named {', '.join(unknown)}. Choose from: {', '.join(benchmarks)}."
        )
    print(f"{describe_machine()}\n{library_versions()}")
    for name in names or benchmarks:
        print(f"\n## {name}\n", flush=True)
        if name in REAL and not GRAPHS.is_dir():
            print(
                "Skipped: MINCUT_GRAPHS names no folder of real graphs. See benchmarks/README.md."
            )
        else:
            table = tabulate(benchmarks[name](), "keys", "github", disable_numparse=True)
            print(table, flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
