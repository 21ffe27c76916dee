import math
from dataclasses import replace

import pytest
from tests.strategies.visits.evrptw import (
    FOLDER,
    drive,
    fewest_routes,
    published_optima,
    read_instance,
)

pytestmark = pytest.mark.skipif(not FOLDER.is_dir(), reason="../shared/evrptw is absent")


@pytest.mark.parametrize("levels", [1, 5], ids=["full recharge", "partial recharge"])
def test_all_twelve_instances_need_their_published_number_of_vehicles(levels):
    optima = published_optima()
    assert len(optima) == 12
    for name, optimum in optima.items():
        instance = read_instance(name)
        driven = [drive(instance, legs) for legs in fewest_routes(instance, levels)]
        assert len(driven) == int(optimum["vehicles"]), name
        assert sorted(k for served, _ in driven for k in served) == [0, 1, 2, 3, 4], name


def test_the_load_and_the_depots_due_date_bind():
    instance = read_instance("c103C5")
    heaviest = max(row.demand for row in instance.customers)
    assert len(fewest_routes(replace(instance, load=heaviest), 1)) > 1
    instance = read_instance("r202C5")
    home = max(
        c.ready + c.service + math.dist(c[:2], instance.depot[:2]) for c in instance.customers
    )
    assert fewest_routes(replace(instance, depot=instance.depot._replace(due=home + 0.1)), 1)
    assert not fewest_routes(replace(instance, depot=instance.depot._replace(due=home - 0.1)), 1)
