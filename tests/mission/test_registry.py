import pytest

from lomoro.errors import InputError
from lomoro.mission.registry import BUILT_IN, find_planner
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
