"""The generated world, read back without Gazebo."""

import math
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely
from tests import sites

from lomoro.gazebo import meshes
from lomoro.gazebo.meshes import Surface
from lomoro.gazebo.vehicle import drawn_size
from lomoro.gazebo.world import write_world
from lomoro.model.ground.ground import Building, Ground
from lomoro.model.ground.terrain import Terrain
from lomoro.model.sensing.camera import Camera
from lomoro.names import topic_token
from lomoro.scenario.files import load_scenario


def written(scenario, folder, **how):
    path = write_world(scenario, Surface(scenario.mission), [], folder, **how)
    return ElementTree.parse(path).find("world")


def numbers(element, path):
    return [float(word) for word in element.findtext(path).split()]


def read_obj(path):
    """Return the triangles and their normals, by way of the faces' indices."""
    rows = {"v": [], "vn": [], "f": []}
    for kind, *words in map(str.split, path.read_text().splitlines()):
        rows[kind].append([word.split("//") for word in words] if kind == "f" else words)
    faces = np.array(rows["f"], int) - 1
    return np.array(rows["v"], float)[faces[..., 0]], np.array(rows["vn"], float)[faces[:, 0, 1]]


def from_above(mesh):
    return shapely.polygons(mesh[..., :2])


@pytest.fixture(scope="module")
def hill_town(tmp_path_factory):
    scenario, folder = load_scenario("hill_town"), tmp_path_factory.mktemp("world")
    return scenario.mission, written(scenario, folder), folder


def test_it_lies_at_the_scenarios_origin(hill_town):
    earth = hill_town[1].find("spherical_coordinates")
    assert numbers(earth, "latitude_deg") + numbers(earth, "longitude_deg") == [54.7, 2.5]
    assert earth.findtext("world_frame_orientation") == "ENU"


def test_the_ground_is_the_terrain_and_faces_up(hill_town):
    mission, _, folder = hill_town
    ground, normals = read_obj(folder / "ground.obj")
    middles = ground.mean(axis=1)
    assert middles[:, 2] == pytest.approx(
        mission.ground.terrain.heights_at(middles[:, :2]), abs=0.3
    )
    assert np.ptp(middles[:, 2]) > 10
    assert Surface(mission).heights(middles[:, :2]) == pytest.approx(middles[:, 2], abs=0.002)
    assert normals[:, 2].min() > 0


@pytest.mark.parametrize("part", ["roads", "stations", "pad", "berths"])
def test_what_is_painted_lies_on_the_ground_where_the_scenario_has_it(hill_town, part):
    mission, _, folder = hill_town
    places = {
        "roads": mission.roads.sample(20),
        "stations": [
            (s.position[0] + 0.95 * s.radius, s.position[1]) for s in mission.stations.values()
        ],
        "pad": [mission.pad],
        "berths": list(mission.start_positions.values()),
    }[part]
    mesh, normals = read_obj(folder / f"{part}.obj")
    found = shapely.STRtree(from_above(mesh)).query(shapely.points(places), "dwithin", 0.01)[0]
    assert set(found) == set(range(len(places)))
    corners = mesh.reshape(-1, 3)
    assert corners[:, 2] == pytest.approx(
        mission.ground.terrain.heights_at(corners[:, :2]), abs=0.4
    )
    assert normals[:, 2].min() > 0


def test_buildings_are_solid_with_their_own_roofs_and_walls_that_face_out(hill_town):
    mission, world, folder = hill_town
    roofs, up = read_obj(folder / "roofs.obj")
    area = sum(each.outline.area for each in mission.ground.buildings)
    assert shapely.area(from_above(roofs)).sum() == pytest.approx(area, rel=1e-3)
    assert (up == [0, 0, 1]).all()
    for x, y, z in roofs.mean(axis=1):
        assert z == pytest.approx(mission.ground.surface((x, y)), abs=0.001)
    walls, out = read_obj(folder / "walls.obj")
    assert mission.ground.is_covered((walls.mean(axis=1) - 0.05 * out)[:, :2]).all()
    solid = {each.text for each in world.iterfind("model/link/collision/geometry/mesh/uri")}
    assert solid == {"ground.obj", "walls.obj", "roofs.obj"}


def test_each_uav_stands_on_its_berth_with_its_gimbal_and_camera(hill_town):
    mission, world, _ = hill_town
    for uav, place in mission.start_positions.items():
        model = world.find(f"model[@name='{uav}']")
        assert model.findtext("include/uri") == "model://x500"
        assert numbers(model, "pose")[:2] == pytest.approx(place)
        assert 0 < numbers(model, "pose")[2] - mission.ground.surface(place) < 0.3
        lens = model.find("link/sensor[@type='camera']/camera")
        assert numbers(lens, "image/width") + numbers(lens, "image/height") == [1920, 1080]
        assert numbers(lens, "horizontal_fov") == pytest.approx([math.radians(62)])
        slews = [float(each.text) for each in model.iterfind("plugin/cmd_max")]
        assert slews == pytest.approx([math.pi / 2] * 2)
        links = {"base_link"} | {each.get("name") for each in model.iterfind("link")}
        assert {each.text for each in model.iterfind("joint/parent")} < links
        assert {each.text for each in model.iterfind("joint/child")} == links - {"base_link"}


def test_a_uav_gets_only_the_parts_that_it_has_and_any_name_will_do(tmp_path):
    fixed = {"sensor_range": None, "camera": {"pixels": [640, 480], "field_of_view": 70}}
    names = '<Åsa & "co">', "the__site"
    uavs = [sites.UAV | {"id": names[0]}, sites.UAV | fixed | {"id": names[1]}]
    scenario = sites.scenario(uavs=uavs, rules={"junctions": "free"}, planner={"name": "patrol"})
    world = written(scenario, tmp_path, speed=0.5, draws=False)
    bare, looking = (world.find(f"model[@name='{topic_token(name)}']") for name in names)
    assert bare.find("link") is None
    assert looking.find("link/sensor[@type='boundingbox_camera']") is not None
    assert looking.find("plugin/joint_name") is None
    assert len({model.get("name") for model in world.iterfind("model")}) == 3
    assert numbers(world, "physics/real_time_factor") == [0.5]
    assert world.find("plugin[@name='gz::sim::systems::Sensors']") is None


def test_a_courtyard_stays_open_and_a_roof_carries_its_pad(tmp_path):
    yard = shapely.box(0, 0, 30, 30).difference(shapely.box(15, 15, 25, 25))
    scenario = sites.scenario(count=1)
    vars(scenario.mission)["ground"] = Ground(buildings=(Building(yard, 12.0),))
    world = written(scenario, tmp_path)
    assert shapely.union_all(from_above(read_obj(tmp_path / "roofs.obj")[0])).equals(yard)
    assert read_obj(tmp_path / "pad.obj")[0][..., 2] == pytest.approx(12, abs=0.1)
    assert numbers(world.find("model[@name='uav_1']"), "pose")[:3] == [8, 8, 12.1]


def test_a_large_site_is_coarse_except_where_vehicles_stand():
    ripples = 3 * np.sin(np.arange(1001))  # 63 m from crest to crest
    heights = ripples + ripples[:, None]
    mission = sites.scenario(
        map=sites.roads([(-5000, -5000), (0, 0), (5000, 5000)]), targets=[sites.target((-10, -10))]
    ).mission
    vars(mission)["ground"] = Ground(Terrain(heights, (0.1, 0, 500, 0, 0.1, 500)))
    surface, berths = Surface(mission), np.array(meshes.berths_of(mission))
    assert len(surface.mesh()) < 100_000
    assert surface.heights(berths) == pytest.approx(
        mission.ground.terrain.heights_at(berths), abs=0.4
    )


@pytest.mark.parametrize(
    ("field_of_view", "size"), [(60, (240, 135)), ((7, 62), (2358, 1327)), ((1, 90), (4096, 2304))]
)
def test_gazebo_draws_just_enough_to_show_what_full_zoom_would_find(field_of_view, size):
    assert drawn_size(Camera(pixels=(1920, 1080), field_of_view=field_of_view), 16) == size
