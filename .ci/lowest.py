"""Print pip constraints that hold each dependency at the floor that pyproject.toml gives it."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
for requirement in project["dependencies"] + project["optional-dependencies"]["test"]:
    if floor := re.fullmatch(
        r"([\w-]+)(?:\[\w+\])?>=([\d.]+)", requirement.partition(";")[0].strip()
    ):
        print(f"{floor[1]}=={floor[2]}")
