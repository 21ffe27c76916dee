"""What `make kilted` runs. Its name keeps it out of the suite, which runs on Jazzy."""

from importlib import metadata

import pytest
from tests.ros.test_live import FILES, run_together

pytestmark = pytest.mark.timeout(1800)  # it also builds the interfaces


def test_the_messages_and_a_mission_work_on_kilted(tmp_path):
    assert metadata.version("ros-rclpy").startswith("9."), "these are not Kilted's wheels"
    run_together(
        [file for file in FILES if file.stem in ("test_messages", "test_mission")], tmp_path
    )
