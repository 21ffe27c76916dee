import os
import shutil
from contextlib import ExitStack, closing
from functools import partial
from importlib.util import find_spec
from itertools import cycle

import pytest

from lomoro.scenario.files import load_scenario, vary

collect_ignore_glob = [] if find_spec("pymavlink") else ["test_*.py"]


@pytest.fixture(scope="session")
def scenario():
    """Two UAVs, which fly at 3 m under a ceiling that leaves room for no other layer."""
    protections = {"rules.separation": 20, "rules.ceiling": 20, "uavs.0.reserve": 1}
    return load_scenario("paper_small", protections | {"uavs.0.count": 2, "px4.configure": True})


@pytest.fixture
def make_rig(scenario):
    from tests.vehicles.px4.rig import Rig

    with ExitStack() as rigs:

        def make(changes=None, **options):
            changed = vary(scenario, changes) if changes else scenario
            return rigs.enter_context(closing(Rig(changed, **options)))

        yield make


@pytest.fixture(params=["mavlink", "dds"])
def make_either(request, make_rig):
    """Makes a rig on each link in turn."""
    return partial(make_rig, link=request.param)


@pytest.fixture
def rig(make_rig):
    """A vehicle that is set up and ready on the pad."""
    return make_rig().connect()


@pytest.fixture(scope="session")
def px4_binary():
    from lomoro.vehicles.px4.sitl import find_binary

    name = os.environ.get("LOMORO_PX4") or shutil.which("px4")
    if not name:
        pytest.skip("no PX4 SITL binary: set LOMORO_PX4, or put `px4` on the PATH")
    return find_binary(name)


@pytest.fixture(scope="session")
def xrce_agent():
    if not (find_spec("rclpy") and find_spec("px4_msgs") and shutil.which("MicroXRCEAgent")):
        pytest.skip("PX4's DDS link needs rclpy, px4_msgs, and MicroXRCEAgent on the PATH")


@pytest.fixture(scope="session")
def instances():
    """Blocks of four PX4 instance numbers, clear of a user's own and of other test workers'."""
    worker = int(os.environ.get("PYTEST_XDIST_WORKER", "gw0").removeprefix("gw"))
    first = int(os.environ.get("LOMORO_PX4_INSTANCE", 20 + 20 * (worker % 9)))
    return cycle(range(first, first + 20, 4))


@pytest.fixture
def make_sortie(px4_binary, instances):
    from tests.vehicles.px4.sortie import Sortie

    with ExitStack() as sorties:

        def make(changes=None, **options):
            sortie = Sortie(px4_binary, next(instances), changes, **options)
            return sorties.enter_context(closing(sortie))

        yield make
