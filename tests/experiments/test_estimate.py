import pytest

from lomoro.experiments.estimate import estimate, student_t


@pytest.mark.parametrize(("degrees", "t"), [(1, 12.706), (2, 4.303), (9, 2.262), (1000, 1.962)])
def test_students_t_agrees_with_the_tables(degrees, t):
    assert student_t(degrees) == pytest.approx(t, abs=1e-3)


def test_an_interval_needs_two_values():
    assert f"{estimate([1, 2, 3]):.2f}" == "2.00 ± 2.48"
    assert f"{estimate([7]):.1f}" == "7.0"
    assert f"{estimate([]):.1f}" == "–"
