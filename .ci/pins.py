"""Print each dependency of pyproject.toml, pinned at its lower bound."""

import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8"))["project"]
print(*(line.partition(",")[0].replace(">=", "==") for line in project["dependencies"]), sep="\n")
