import pytest

from lomoro.errors import InputError
from lomoro.mission.registry import BUILT_IN, check_plug_ins, find_planner
from lomoro.model.settings import PlannerSettings
from lomoro.strategies.visits.problem import Planner


@pytest.mark.parametrize("name", BUILT_IN)
def test_every_built_in_planner_loads(name):
    assert issubclass(find_planner(name), Planner)


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("nimam", "choose one of .*ni-mam"),
        ("absent.module:Mine", "put its folder on PYTHONPATH"),
        ("math:Mine", "AttributeError.*fix the name"),
        ("math:pi", "must be a subclass"),
        ("half_written:Mine", "SyntaxError.*line 1.*fix the name or the module"),
    ],
)
def test_a_planner_that_cannot_be_loaded_is_refused_with_advice(
    name, advice, tmp_path, monkeypatch
):
    (tmp_path / "half_written.py").write_text("class Mine(")
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(InputError, match=advice):
        find_planner(name)


@pytest.mark.parametrize(
    ("planner", "tracker", "advice"),
    [
        ("patrol", "kalman", "planner.tracker: no tracker is called `kalman`; .* of particles"),
        ("patrol", "lomoro:Planner", "subclass of `lomoro.Tracker`"),
        ("mam", "particles", "drop the tracker"),
    ],
)
def test_a_tracker_that_cannot_serve_is_refused_with_advice(planner, tracker, advice):
    with pytest.raises(InputError, match=advice):
        check_plug_ins(PlannerSettings(name=planner, tracker=tracker))


def test_an_installed_name_replaces_no_built_in_one_and_no_other(tmp_path, monkeypatch):
    for package, planner in ("one", "Planner"), ("other", "PatrolPlanner"):
        (info := tmp_path / f"{package}-1.dist-info").mkdir()
        (info / "METADATA").write_text(f"Name: {package}\nVersion: 1\n")
        lines = [f"{name} = lomoro:{planner}\n" for name in ("mam", "both", package)]
        (info / "entry_points.txt").write_text("".join(["[lomoro.planners]\n", *lines]))
    monkeypatch.syspath_prepend(tmp_path)
    assert find_planner("one") is Planner
    assert find_planner("mam").__name__ == "Mam"
    with pytest.raises(InputError, match=r"name one as `lomoro:PatrolPlanner` or `lomoro:Planner`"):
        find_planner("both")
