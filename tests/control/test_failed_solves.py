from lomoro import load_scenario, simulate
from lomoro.control.nmpc.solver import Solver


def test_a_run_in_which_every_solve_fails_says_so(monkeypatch):
    monkeypatch.setattr(Solver, "solve", lambda _: False)
    run = simulate(load_scenario("paper_small", {"duration": 20}))
    assert run.failed_solves > 50
    assert f"NMPC failed  {run.failed_solves}" in run.verdict()
    assert "controller" in {alert.kind for alert in run.standing_alerts}
