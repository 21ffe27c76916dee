from lomoro import load_scenario, simulate
from lomoro.control.nmpc.solver import Solver


def test_a_run_in_which_every_solve_fails_says_so(monkeypatch):
    monkeypatch.setattr(Solver, "solve", lambda _: False)
    scenario = load_scenario("paper_small", {"duration": 5, "rules.junctions": "free"})
    run = simulate(scenario, planner="follow")  # which sends UAVs up at once
    assert run.failed_solves > 50
    assert f"NMPC failed  {run.failed_solves}" in run.verdict()
    assert "controller" in {alert.kind for alert in run.standing_alerts}
