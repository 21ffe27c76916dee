"""For colcon. pip uses pyproject.toml at the top of the repository."""

from pathlib import Path
from runpy import run_path

from setuptools import find_packages, setup

HERE = Path(__file__).resolve().parent
NODES = run_path(str(HERE / "lomoro" / "ros" / "executables.py"))["NODES"]


def files_under(folder: Path) -> list[Path]:
    found = (path for path in sorted(folder.rglob("*")) if path.is_file())
    return [path for path in found if "__pycache__" not in path.parts]


def shared(name: str) -> list[tuple[str, list[str]]]:
    """Reach a folder at the top of the repository through its link in share/.

    `colcon build --symlink-install` repeats each path under build/lomoro, so one that began with
    `../../` would land in the workspace itself, over the user's own files.
    """
    files = [path.relative_to(HERE / "share") for path in files_under(HERE / "share" / name)]
    return [(f"share/lomoro/{path.parent}", [f"share/{path}"]) for path in files]


package = HERE / "lomoro"
setup(
    name="lomoro",
    version="0.1.0",
    packages=find_packages(include=["lomoro", "lomoro.*"]),
    package_data={
        "lomoro": [str(p.relative_to(package)) for p in files_under(package) if p.suffix != ".py"]
    },
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/lomoro"]),
        ("share/lomoro", ["package.xml"]),
        *(entry for name in ("config", "launch", "rviz") for entry in shared(name)),
    ],
    entry_points={
        "console_scripts": [
            "lomoro = lomoro.cli.main:main",
            *(f"{name} = lomoro.ros.__main__:main" for name in NODES),
        ]
    },
    extras_require={"test": ["pytest"]},  # which makes `colcon test` run test/ with pytest
    zip_safe=False,
)
