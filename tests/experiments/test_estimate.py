from lomoro.experiments.estimate import estimate


def test_an_interval_needs_two_values():
    assert f"{estimate([1, 2, 3]):.2f}" == "2.00 ± 2.48"
    assert f"{estimate([7]):.1f}" == "7.0"
    assert f"{estimate([]):.1f}" == "–"
