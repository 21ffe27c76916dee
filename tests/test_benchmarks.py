"""The benchmarks are too slow for CI, so at least hold them to the names that they import."""

from importlib import import_module
from pathlib import Path

import pytest

NAMES = sorted(file.stem for file in Path(__file__).parents[1].glob("benchmarks/*.py"))


@pytest.mark.parametrize("name", NAMES)
def test_a_benchmark_imports_and_says_what_it_is_for(name):
    try:
        module = import_module(f"benchmarks.{name}")
    except ModuleNotFoundError as error:
        if error.name.partition(".")[0] in ("benchmarks", "lomoro", "tests"):
            raise
        pytest.skip(f"it needs {error.name}, from the `benchmarks` or `sumo` extra")
    assert module.__doc__
