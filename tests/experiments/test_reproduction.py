from tests.experiments.fakes import outcome, runner_of

from lomoro.experiments.grid import trials_in
from lomoro.experiments.reproduction import FULL, QUICK, comparison, plot_cells, table_cells


def test_the_table_has_the_papers_cases_and_only_exhaustive_planners_have_a_limit():
    scenarios = [cell.trials[0].scenario for cell in table_cells(FULL, ["mam"])]
    assert {
        (len(s.first_targets), s.planner.name, s.uavs[0].max_targets, s.planner.time_limit)
        for s in scenarios
    } == {
        (targets, name, 5, 600 if name in ("ni-mam", "cma") else None)
        for targets in (8, 30, 100)
        for name in ("mam", "ni-mam", "cma", "pet", "gcf")
    }


def test_each_plot_varies_its_own_quantity_and_no_other():
    cells = plot_cells(FULL, "mam")
    assert max(cell.values["targets"] for cell in cells) == 200
    for cell in cells:
        scenario = cell.trials[0].scenario
        (ratio,) = {scenario.uavs[0].cruise_drain / each.charge_rate for each in scenario.stations}
        flown = {"drain_ratio": ratio, "max_gap": scenario.targets[0].max_gap}
        flown["capacity"] = scenario.uavs[0].max_targets
        nominal = {"drain_ratio": 1, "max_gap": 80, "capacity": 6}
        assert flown == nominal | {cell.values["experiment"]: cell.values["value"]}


def test_a_row_sets_our_figures_beside_the_papers():
    def rule(trial):
        missed = {"misses": trial.seed - 1, "targets_kept": 1 / trial.seed}
        return outcome(**missed, active_uavs=5, mean_holding_plan=4, replans=4, replans_cut=1)

    cells, runner = table_cells(QUICK, [])[:1], runner_of(rule)
    runner.run(trials_in(cells))
    row = [cell.strip() for cell in comparison(cells, runner, QUICK).splitlines()[2].split("|")]
    assert row[1:7] == ["8", "mam", "1 of 2", "75.0 ± 317.7 (100)", "5.0 ± 0.0", "4.0 ± 0.0 (2.81)"]
    assert row[-2] == "25%"


def test_a_planner_that_fell_back_on_mam_is_not_given_mam_s_figures():
    cells = [cell for cell in table_cells(FULL, []) if cell.values["planner"] == "cma"][:1]
    runner = runner_of(lambda trial: outcome(active_uavs=5, replans=4, replans_cut=4))
    runner.run(trials_in(cells))
    row = [cell.strip() for cell in comparison(cells, runner, FULL).splitlines()[2].split("|")]
    assert [cell[0] for cell in row[3:9]] == ["–"] * 6
    assert row[-2] == "100%"
