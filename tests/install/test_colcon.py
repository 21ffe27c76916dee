"""What colcon is told to install. src/lomoro/test/ checks a workspace that it has built."""

import re
from pathlib import Path, PurePath

import pytest
from tests.released.command_surface import colcon_package

TOP = Path(__file__).parents[2]
PACKAGE = TOP / "src" / "lomoro"
APT_NAMES = {"pillow": "pil", "pyyaml": "yaml"}


def files_under(folder):
    found = (path for path in folder.rglob("*") if "__pycache__" not in path.parts)
    return {path for path in found if path.is_file()}


@pytest.fixture(scope="module")
def told():
    pytest.importorskip("setuptools")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(PACKAGE)
        return colcon_package(TOP)


def test_no_path_leads_out_of_the_package(told):
    """`--symlink-install` repeats each under build/lomoro, so `../../` is the user's workspace."""
    paths = [PurePath(path) for _, paths in told["data_files"] for path in paths]
    assert [path for path in paths if path.is_absolute() or ".." in path.parts] == []


def test_scenarios_keep_their_maps_and_tracks_beside_them(told):
    installed = {Path(to, Path(path).name) for to, paths in told["data_files"] for path in paths}
    for folder in "config", "launch", "rviz":
        for file in files_under(TOP / folder):
            assert "share/lomoro" / file.relative_to(TOP) in installed


def test_every_file_of_the_package_is_installed(told):
    installed = {PACKAGE / "lomoro" / name for name in told["package_data"]["lomoro"]}
    for name in told["packages"]:
        installed |= set((PACKAGE / name.replace(".", "/")).glob("*.py"))
    assert installed == files_under(PACKAGE / "lomoro")


def test_every_dependency_comes_from_rosdep_or_from_the_documented_pip_command():
    project = pytest.importorskip("tomllib").loads((TOP / "pyproject.toml").read_text("utf-8"))
    manifest, page = (PACKAGE / "package.xml").read_text(), (TOP / "docs/install.md").read_text()
    for requirement in project["project"]["dependencies"]:
        name = re.match(r"[\w-]+", requirement)[0]
        assert f">python3-{APT_NAMES.get(name, name)}<" in manifest or f'"{requirement}"' in page
