"""The shape of the package: its layers, its public names and its dependencies."""

import ast
import re
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import mincut

PACKAGE = Path(__file__).parents[1] / "mincut"
LAYERS = [
    {"linalg", "io", "generators"},
    {"partition"},
    {"bounds"},
    {"plugins"},
    {"solve"},
    {"bench"},
    {"cli"},
    {"__init__", "__main__"},
]


def layer(name):
    return next((height for height, names in enumerate(LAYERS, 1) if name in names), 0)


def test_imports_point_one_way():
    upward = [
        (path.name, node.module)
        for path in PACKAGE.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.ImportFrom)
        and node.module.startswith("mincut.")
        and layer(node.module.split(".")[1])
        > layer(path.relative_to(PACKAGE).parts[0].removesuffix(".py"))
    ]
    # The public `Graph.convert` takes data frames, whose labels are matched as a file's are.
    assert upward == [("graph.py", "mincut.io.tables.alignment")]


def test_every_public_name_resolves():
    assert all(getattr(mincut, name) is not None for name in mincut.__all__)


def third_party_imports():
    modules = set()
    for path in PACKAGE.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                modules |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                modules.add(node.module)
    return {module.split(".")[0] for module in modules} - sys.stdlib_module_names - {"mincut"}


def test_the_dependencies_are_what_the_package_imports():
    project = tomllib.loads((PACKAGE.parent / "pyproject.toml").read_text())["project"]
    extras = project["optional-dependencies"]
    requirements = project["dependencies"] + extras["dask"] + extras["peers"]
    declared = {re.match(r"[\w-]+", requirement)[0].lower() for requirement in requirements}
    providers = packages_distributions() | {"distributed": ["dask"]}  # as dask[distributed]
    imported = {providers.get(module, [module])[0].lower() for module in third_party_imports()}
    through_cvxpy = {"clarabel", "scs"}
    assert imported | through_cvxpy == declared
    assert [requirement for requirement in requirements if ">=" not in requirement] == []
    assert set(extras["dask"] + extras["peers"]) <= set(extras["test"])
