import pytest

from lomoro.vehicles.px4 import dds


def test_a_topic_bears_its_namespace_and_its_version():
    assert dds.topic_name("", "in/vehicle_command") == "/fmu/in/vehicle_command"
    assert dds.topic_name("px4_2", "out/vehicle_status", 1) == "/px4_2/fmu/out/vehicle_status_v1"


@pytest.mark.parametrize(
    ("published", "other"),
    [
        (["/fmu/out/vehicle_status"], "/fmu/out/vehicle_status"),
        (["/fmu/out/vehicle_status_v2"], "/fmu/out/vehicle_status_v2"),
        (["/fmu/out/vehicle_status_v2", "/fmu/out/vehicle_status_v1"], ""),  # it is translated
        (["/a/fmu/out/vehicle_status_v2", "/fmu/out/vehicle_status_flags"], ""),
    ],
)
def test_a_topic_of_another_version_is_found(published, other):
    assert dds.other_version("/fmu/out/vehicle_status_v1", published) == other


def test_vehicles_are_found_by_their_status():
    published = ["/fmu/out/vehicle_status_v1", "/a/b/fmu/out/vehicle_status", "/c/fmu/out/x"]
    assert dds.namespaces(published) == ["", "a/b"]


def test_the_time_since_boot_runs_on_through_a_jump_of_the_offset():
    clock, unix = dds.BootClock(), 1_800_000_000 * 10**6
    assert clock.seconds(unix + 5_000_000, 0.0) is None
    clock.hear_offset(-unix)
    assert clock.seconds(unix + 5_000_000, 0.0) == 5.0
    clock.hear_offset(0)
    assert clock.seconds(5_100_000, 5.0) == 5.1
    clock.hear_offset(-unix - 3_000_000)
    assert clock.seconds(unix + 5_200_000, 5.1) == 5.2  # stamped before the jump
    assert clock.seconds(unix + 8_300_000, 5.2) == 5.3
