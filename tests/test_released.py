"""What a release offered still works: its names and flags, and the files that it wrote.

Each folder of `released/` is named after a commit, and is never edited. `interface.json` lists that
release's names, arguments and flags; `runs/` holds a few of its saved runs.
"""

import csv
import dataclasses
import enum
import inspect
import json
import re
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

import mincut
from mincut.cli import COMMANDS, main

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("released/*/interface.json"))
JSON_COMMANDS = {
    "bound": "planted.mtx --m 9,7,6,3",
    "separator": "people.csv",
    "bandwidth": "people.csv",
    "verify": "planted.mtx planted.part",
}
FACTS = {"format", "nodes", "edges", "m", "cut", "lower", "upper", "size", "max_side"}
"""The released examples were solved to optimality, so no better method can change these."""


@pytest.fixture(autouse=True, params=RELEASES, ids=lambda path: path.name)
def in_a_copy_of_the_release(request, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(request.param, tmp_path / "release"))
    Path("runs").rename("results/.runs")


def run(command):
    result = CliRunner().invoke(main, command.split(), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


def rows(path):
    return list(csv.DictReader(Path(path).read_text().splitlines()))


def parts_of(name, thing):
    """A function's arguments or a class's members, as `interface.json` spells them."""
    if inspect.isfunction(thing):
        for position, argument in enumerate(inspect.signature(thing).parameters.values()):
            place = "*" if argument.kind is argument.KEYWORD_ONLY else position
            yield f"{name}({place}: {argument.name})"  # an argument may gain a default
            if argument.default is not argument.empty:
                yield f"{name}({place}: {argument.name}={argument.default!r})"
    elif isinstance(thing, enum.EnumType):
        yield from (f"{name}.{member.name}={member.value}" for member in thing)
    elif inspect.isclass(thing):
        fields = dataclasses.fields(thing) if dataclasses.is_dataclass(thing) else ()
        yield from (f"{name}.{member}" for member in [*dir(thing), *(f.name for f in fields)])


def test_no_name_argument_default_or_flag_is_gone():
    offered = set(mincut.__all__)
    for name in mincut.__all__:
        offered.update(parts_of(name, getattr(mincut, name)))
    for command in COMMANDS:
        for spellings in re.findall(r"^  (-\S+(?: \S+)*)", run(f"{command} --help"), re.MULTILINE):
            offered.update(f"{command} {flag}" for flag in re.findall(r"--[\w-]+", spellings))
    assert set(json.loads(Path("interface.json").read_text())) - offered == set()


@pytest.mark.parametrize("command", JSON_COMMANDS)
def test_json_keeps_its_keys_and_its_facts(command):
    old = json.loads(Path(f"{command}.json").read_text())
    new = json.loads(run(f"{command} {JSON_COMMANDS[command]} --json"))
    assert old.keys() <= new.keys()
    assert {key: new[key] for key in FACTS & old.keys()} == {k: old[k] for k in FACTS & old.keys()}
    if "methods" in old:
        assert all(old["methods"][0].keys() <= method.keys() for method in new["methods"])


def test_a_partition_with_named_nodes_is_read():
    labels = [line.split()[-1] for line in Path("people.part").read_text().splitlines()]
    sizes = json.loads(run("verify people.csv people.part --json"))["m"]
    assert sizes == [labels.count(label) for label in sorted(set(labels))]


def test_old_results_are_summarised():
    run("bench --summary")
    assert "mixed" in Path("results/README.md").read_text()


@pytest.mark.usefixtures("no_worker_processes")
def test_an_old_sweep_gives_its_curve_beside_old_saved_runs():
    old = rows("results/sweep.csv")
    run("bench sweep.yaml")
    new = rows("results/sweep.csv")
    assert old[0].keys() <= new[0].keys()
    assert [float(r["value"]) for r in new] == pytest.approx([float(r["value"]) for r in old])


@pytest.mark.usefixtures("no_worker_processes")
def test_an_old_config_passes_the_check_against_its_old_results():
    # Under another platform's tag, the check lets ties in a rounding fall differently.
    text = Path("results/mixed.csv").read_text()
    Path("baseline.csv").write_text(re.sub(r",p[0-9a-f]{8},", ",p00000000,", text))
    Path("results/mixed.csv").unlink()
    assert "check passed" in run("bench mixed.yaml --check baseline.csv")
    old, new = rows("baseline.csv"), rows("results/mixed.csv")
    assert old[0].keys() <= new[0].keys()
    for column in ("n", "edges", "m", "seed"):
        assert [row[column] for row in new] == [row[column] for row in old]
