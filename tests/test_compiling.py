"""Machine code is kept between runs, and never outlives the source that it was made from."""

import os
import subprocess
import sys

import pytest

SOURCES = {
    "numbers_used.py": "FACTOR = 2.0\nOFFSET = 1.0\nUNUSED = 0\n",
    "helpers.py": (
        "import numbers_used\n"
        "from numbers_used import FACTOR\n"
        "from lomoro.compiling import inner\n"
        "@inner\n"
        "def scaled(x):\n"
        "    return x * FACTOR + numbers_used.OFFSET\n"
    ),
    "program.py": (
        "from helpers import scaled\n"
        "from lomoro.compiling import compiled\n"
        "@compiled\n"
        "def kernel(x):\n"
        "    return scaled(x)\n"
        "print(kernel(10.0))\n"
    ),
}


@pytest.fixture
def run(tmp_path):
    """Edit the program, run it, and return its result and whether it said that it compiles."""
    for name, source in SOURCES.items():
        (tmp_path / name).write_text(source)

    def edit_and_run(old="", new="", cache=tmp_path / "cache"):
        for path in map(tmp_path.joinpath, SOURCES):
            path.write_text(path.read_text().replace(old, new))
        environment = os.environ | {"XDG_CACHE_HOME": str(cache)}
        command = [sys.executable, "-B", tmp_path / "program.py"]
        done = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
        return float(done.stdout), "Compiling" in done.stderr

    return edit_and_run


def test_a_kernel_is_compiled_again_only_when_something_in_it_changes(run):
    assert run() == (21, True)
    assert run("UNUSED = 0", "UNUSED = 1") == (21, False)
    assert run("FACTOR = 2.0", "FACTOR = 3.0") == (31, True)
    assert run("OFFSET = 1.0", "OFFSET = 5.0") == (35, True)
    assert run("FACTOR + ", "FACTOR - ") == (25, True)


def test_a_kernel_runs_where_nothing_can_be_kept(run, tmp_path):
    assert run(cache=tmp_path / "program.py") == (21, True)
    assert not list(tmp_path.rglob("*.nbc"))
