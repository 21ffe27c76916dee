"""Following a page of the manual, block by block. docs/contributing.md says how."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

from tests.ros.test_live import isolation

from lomoro.cli.main import main
from lomoro.ros.interfaces import ros_environment

TOP = Path(__file__).parents[2]
BLOCK = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```$', re.DOTALL | re.MULTILINE)
NUMBER = re.compile(r"-?\d+(?:[.,]\d+)*")
FAILURE = re.compile(r"\d MISS|^problem", re.MULTILINE)
PATIENCE = 600  # seconds; the first flight compiles the planner


def blocks(page):
    """Return each block's language, title and text, and the output that the page shows for it."""
    found = BLOCK.findall((TOP / "docs" / page).read_text("utf-8"))
    shown = [text if language == "text" else "" for language, _, text in found[1:]]
    return [(*block, output) for block, output in zip(found, [*shown, ""], strict=True)]


def commands(text):
    return [shlex.split(line, comments=True) for line in text.replace("\\\n", " ").splitlines()]


def follow(page, monkeypatch, capfd):
    """Do all that needs no ROS, in the present folder, and return the `lomoro sim` commands."""
    for folder in "config", "examples":
        Path(folder).symlink_to(TOP / folder)
    on_ros = []
    for language, title, text, shown in blocks(page):
        if title:
            Path(title).write_text(text, "utf-8")
        elif language == "python":
            exec(text, {})
        elif language == "sh":
            on_ros += [words for words in commands(text) if "sim" in words]
            headless = [words for words in commands(text) if "sim" not in words]
            statuses = [run(words, monkeypatch) for words in headless]
            printed = "".join(capfd.readouterr())
            assert max(statuses, default=0) == bool(FAILURE.search(shown)), printed
            assert_shows(printed, shown)
    return on_ros


def run(words, monkeypatch):
    """Run a command in this process, which has the libraries and the kernels loaded."""
    if words[0].startswith("PYTHONPATH="):
        folder = os.path.realpath(words.pop(0).removeprefix("PYTHONPATH="))
        monkeypatch.syspath_prepend(folder)
        monkeypatch.setenv("PYTHONPATH", folder, prepend=os.pathsep)
    return main(words[1:]) if words[0] == "lomoro" else subprocess.run(words).returncode


def assert_shows(printed, shown):
    """Every line that is shown must be printed, with any numbers. `…` stands for any text."""
    words = " ".join(NUMBER.sub("N", printed).split())
    for piece in re.split("[\n…]", shown):
        assert " ".join(NUMBER.sub("N", piece).split()) in words, printed


def fly_on_ros(words, *cuts):
    """Run a `lomoro sim` with the settings `cuts`, and return what it printed."""
    environment = ros_environment() | {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"}
    environment.pop("ROS_STATIC_PEERS", None)
    command = [*isolation(), sys.executable, "-m", *words, *(f"--set={cut}" for cut in cuts)]
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    done = subprocess.run(command, env=environment, timeout=PATIENCE, **options)
    assert done.returncode == 0, done.stdout
    return done.stdout
