"""What the manual of the release, commit ad166c5, shows. Anything may be added to it."""

from pathlib import Path

import yaml

HERE = Path(__file__).parent
TOP = HERE.parents[1]
FILES = HERE / "files"
RECORD = yaml.safe_load((HERE / "record.yaml").read_text("utf-8"))
GRAPH = (HERE / "graph.txt").read_text("utf-8").splitlines()
