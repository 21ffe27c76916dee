"""LOMORO beside libraries that are old, broken or absent."""

import os
import subprocess
import sys

import pytest


def python(folder, *words, **variables):
    """Run Python with the packages in `folder` in front of the installed ones."""
    path = os.pathsep.join(filter(None, [str(folder), os.environ.get("PYTHONPATH")]))
    environment = os.environ | variables | {"PYTHONPATH": path}
    options = {"env": environment, "capture_output": True, "text": True}
    return subprocess.run([sys.executable, *words], cwd=folder, **options)


def test_numba_loads_beside_the_coverage_of_ubuntu_24_04(tmp_path):
    # All that matters of 7.4.4: its version, and that `coverage.types` has no `Tracer`.
    (tmp_path / "coverage.py").write_text("import types")
    (tmp_path / "coverage-7.4.4.dist-info").mkdir()
    (tmp_path / "coverage-7.4.4.dist-info" / "METADATA").write_text("Version: 7.4.4\n")
    done = python(tmp_path, "-c", "import lomoro.compiling, coverage")
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("raise OSError('no libgeos')", "`shapely` fails to import (OSError('no libgeos'))"),
        ("import its_helper", "`shapely` fails to import (ModuleNotFoundError"),
        ("raise ModuleNotFoundError(name='shapely')", "`shapely` is not installed"),
    ],
)
def test_a_library_that_cannot_be_imported_is_named(tmp_path, source, message):
    (tmp_path / "shapely.py").write_text(source)
    done = python(tmp_path, "-m", "lomoro", "run")
    assert done.returncode == 2
    assert message in done.stderr
    assert "Traceback" not in done.stderr


@pytest.mark.parametrize("words", [("lomoro", "sim"), ("lomoro.ros", "planner")])
def test_humble_is_refused_by_name_before_anything_starts(tmp_path, words):
    # All that matters of its rclpy: which modules it has. None of them may be imported.
    (tmp_path / "rclpy").mkdir()
    for module in "__init__.py", "qos_event.py":
        (tmp_path / "rclpy" / module).write_text("raise SystemExit(99)")
    done = python(tmp_path, "-m", *words, ROS_DISTRO="humble")
    assert done.returncode == 2
    assert done.stderr.startswith("lomoro: ROS 2 Humble is too old for the nodes, which need Jazzy")
    assert not (tmp_path / "runs").exists()
