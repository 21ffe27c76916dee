import subprocess
import sys
import time

from lomoro.cli import progress


def test_nothing_slow_is_imported_before_progress_shows():
    slow = "{'numba', 'matplotlib', 'casadi'}"
    code = f"import sys, lomoro.cli.commands.run; print(*{slow} & sys.modules.keys())"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == []


def test_a_log_gets_a_line_at_once_and_more_while_the_run_is_busy(monkeypatch, capsys):
    monkeypatch.setattr(progress, "_BETWEEN_LINES", 0.01)
    with progress.RunProgress("Preparing").shown() as shown:
        log = capsys.readouterr().err
        assert log.startswith("Preparing\n")
        shown.show("Flying [bold]", 0.5)
        while "Flying [bold] [" not in log:
            time.sleep(0.01)
            log += capsys.readouterr().err
