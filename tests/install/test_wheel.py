import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from tests.install.test_colcon import files_under

TOP = Path(__file__).parents[2]
PACKAGE = TOP / "src" / "lomoro" / "lomoro"
ASK = "from lomoro.resources import shipped; print(shipped('src'))"


def test_the_wheel_carries_every_file(tmp_path):
    builder = pytest.importorskip("hatchling.builders.wheel").WheelBuilder(str(TOP))
    (wheel,) = builder.build(directory=str(tmp_path), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path / "site")
    answer = subprocess.check_output([sys.executable, "-c", ASK], cwd=tmp_path / "site", text=True)
    share = tmp_path / "site" / "lomoro" / "share"
    assert Path(answer.strip()) == share / "src"
    for folder in "config", "rviz", "src/lomoro_interfaces":
        ours = {path.relative_to(TOP) for path in (TOP / folder).rglob("*")}
        assert ours == {path.relative_to(share) for path in (share / folder).rglob("*")}
    for file in files_under(PACKAGE):
        assert (share.parent / file.relative_to(PACKAGE)).is_file()
