import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest


@pytest.mark.parametrize(
    ("ci", "reason", "status"),
    [("1", "needs rviz2", 0), ("1", "needs rviz2; needs Chromium", 1), ("", "needs Chromium", 0)],
)
def test_only_ci_fails_on_a_skip_that_is_not_listed(tmp_path, ci, reason, status):
    shutil.copy(Path(__file__).with_name("conftest.py"), tmp_path)
    (tmp_path / "test_one.py").write_text(f"import pytest\ndef test(): pytest.skip({reason!r})")
    environment = os.environ | {"CI": ci, "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    command = [sys.executable, "-m", "pytest"]
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert (done.returncode, "needs Chromium" in done.stdout) == (status, bool(status))
