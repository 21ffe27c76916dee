"""Targets and bystanders as models."""

import math

import numpy as np
import pytest
import shapely
from tests import sites

from lomoro.audit.truth import TruthFrame
from lomoro.gazebo.meshes import Surface
from lomoro.gazebo.movers import Movers
from lomoro.model.ground.ground import Ground
from lomoro.model.target import Briefing

TUNNEL = shapely.box(20, -2, 30, 2)


@pytest.fixture
def movers():
    return Movers(Ground(covered=(TUNNEL,)), Surface(sites.scenario().mission), 0.2)


def show(movers, targets, bystanders=(), **terms):
    briefings = {
        name: Briefing(name, 0, at, (0, 0), (0, 1), 60, **terms) for name, at in targets.items()
    }
    frame = TruthFrame(0.0, (), briefings, np.reshape([*targets.values()], (-1, 2)).astype(float))
    return movers.update(frame, np.reshape(bystanders, (-1, 2)), [0.5] * len(bystanders))


def test_a_target_enters_moves_one_step_ahead_and_leaves(movers):
    (model,) = show(movers, {"van": (3, 4)}, size=2).new
    assert model.findtext("pose") == "3 4 1 0 0 0"
    assert model.findtext("link/visual/geometry/box/size") == "4 2 2"
    assert movers.targets == {int(model.findtext("plugin/label")): "van"}
    assert show(movers, {"van": (3, 5)}).moved == {model.get("name"): (3, 6, 1, math.pi / 2)}
    assert show(movers, {"van": (3, 5)}).moved == {model.get("name"): (3, 5, 1, math.pi / 2)}
    assert not show(movers, {"van": (3, 5)}).moved
    assert show(movers, {"van": (3, 40)}).moved[model.get("name")][:2] == (3, 40)
    assert show(movers, {}).gone == [model.get("name")]
    assert not movers.targets


def test_nothing_shows_of_a_fixed_place_or_in_a_tunnel(movers):
    assert not show(movers, {"gate": (0, 0)}, is_place=True).new
    (model,) = show(movers, {"ann": (25, 0)}).new
    assert float(model.findtext("pose").split()[2]) < -100


def test_bystanders_and_those_beyond_the_labels_are_nameless_and_never_misnamed(movers):
    crowd = {f"walker {number}": (number / 10, 10) for number in range(300)}
    labels = [int(each.findtext("plugin/label")) for each in show(movers, crowd, [(0, 0)]).new]
    assert [movers.targets.get(label) for label in labels] == [*list(crowd)[:253], *[None] * 48]
    assert 0 < min(labels) < max(labels) < 255
