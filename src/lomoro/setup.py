"""For colcon. pip uses pyproject.toml at the top of the repository."""

import os
from pathlib import Path
from runpy import run_path

from setuptools import find_packages, setup

HERE = Path(__file__).resolve().parent
NODES = run_path(str(HERE / "lomoro" / "ros" / "__main__.py"))["NODES"]


def shared(folder: str) -> tuple[str, list[str]]:
    """colcon takes only relative paths."""
    files = sorted(path for path in (HERE.parents[1] / folder).iterdir() if path.is_file())
    return f"share/lomoro/{folder}", [os.path.relpath(path, HERE) for path in files]


setup(
    name="lomoro",
    version="0.1.0",
    packages=find_packages(include=["lomoro", "lomoro.*"]),
    package_data={"lomoro": ["py.typed", "runs/page/*.*", "ros/*.cmake"]},
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/lomoro"]),
        ("share/lomoro", ["package.xml"]),
        *map(shared, ["config", "launch", "rviz"]),
    ],
    entry_points={
        "console_scripts": [
            "lomoro = lomoro.cli.main:main",
            *(f"{name} = lomoro.ros.__main__:main" for name in NODES),
        ]
    },
    zip_safe=False,
)
