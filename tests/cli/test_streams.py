import os
import subprocess
import sys

from tests.sites import scenario, target

from lomoro.scenario.files import save_scenario


def test_a_reader_that_has_gone_costs_neither_the_files_nor_the_exit_code(tmp_path):
    site = scenario(targets=[target((-0.5, 0))], pad=(30, 30), duration=5, controller="kinematic")
    save_scenario(site, tmp_path / "site.yaml")
    reading, writing = os.pipe()
    os.close(reading)
    command = [sys.executable, "-u", "-m", "lomoro", "run", "site.yaml", "--out", "out"]
    done = subprocess.run(command, cwd=tmp_path, stdout=writing, stderr=subprocess.PIPE, text=True)
    os.close(writing)
    assert "BrokenPipeError" not in done.stderr
    assert "Traceback" not in done.stderr
    assert done.returncode == 1  # it has a miss
    assert (tmp_path / "out" / "plot.png").is_file()
