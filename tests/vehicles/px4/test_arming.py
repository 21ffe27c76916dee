"""What keeps a real vehicle down, and what `lomoro preflight` says of it, against the test peer."""

from contextlib import closing
from types import SimpleNamespace

import pytest
from pymavlink.dialects.v20 import common as mav
from tests.vehicles.px4.peer import HOLD, REAL, SIMULATED, Peer
from tests.vehicles.px4.test_safeguards import AIRSPACE, ARM, stays_down

from lomoro.cli.main import main
from lomoro.errors import InputError
from lomoro.model.geometry import STILL
from lomoro.model.uav import FlightState, Telemetry
from lomoro.scenario.files import load_scenario, save_scenario, vary
from lomoro.vehicles.frames import home_of
from lomoro.vehicles.mavlink.signing import VARIABLE, signing_key
from lomoro.vehicles.px4.inspection import Inspection

KEY = bytes(range(200, 232))


def changes_asked_of(peer):
    kinds = "PARAM_SET", "MISSION_COUNT"
    return [message for _, message in peer.heard if message.get_type() in kinds]


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        ("COM_LOW_BAT_ACT", 0, "as its COM_LOW_BAT_ACT is 0; set that to 2 (Land), or to 3"),
        ("CBRK_SUPPLY_CHK", 894281, "CBRK_SUPPLY_CHK turns the battery's failsafe off"),
        ("BAT_CRIT_THR", 0.0, "until its battery is empty, as its BAT_CRIT_THR is 0"),
        ("BAT_CRIT_THR", 0.15, "plans go down to 10%; set `uavs.reserve` to 1.6 or more"),
    ],
)
def test_a_battery_failsafe_that_will_not_do_is_named_and_not_changed(make_rig, name, value, words):
    rig = make_rig()
    good, rig.peer.parameters[name] = rig.peer.parameters[name], value
    assert stays_down(rig)
    assert words in rig.fault
    assert rig.peer.parameters[name] == value
    rig.peer.parameters[name] = good  # as from a ground station on another link
    rig.take_off()


@pytest.mark.parametrize(("link", "configure"), [("mavlink", None), ("dds", False)])
def test_no_setting_lets_it_arm_to_hover_until_its_battery_is_empty(make_rig, link, configure):
    rig = make_rig({"px4.configure": configure}, link=link)
    rig.peer.parameters["COM_LOW_BAT_ACT"] = 0
    assert stays_down(rig)
    assert rig.fault.startswith("it would hover until its battery is empty")
    assert not changes_asked_of(rig.peer)


def test_without_a_battery_level_no_failsafe_would_act_so_it_stays_down(make_rig):
    rig = make_rig()
    rig.peer.percent = -1
    assert stays_down(rig)
    assert "no battery level" in rig.fault


def test_a_real_vehicle_gets_only_the_parameters_that_it_was_told_to(make_rig):
    rig = make_rig({"px4.configure": None, "px4.parameters": {"COM_LOW_BAT_ACT": 2}})
    rig.peer.parameters["COM_LOW_BAT_ACT"] = 0
    before = rig.peer.parameters | {"COM_LOW_BAT_ACT": 2}
    assert stays_down(rig)
    assert rig.peer.parameters == before
    remedy, _, other = rig.fault.removeprefix(
        "its failsafes do not suit the mission; set "
    ).partition(", or ")
    assert "`px4.configure: true`" in other
    for name, value in (each.split(" to ") for each in remedy.split(", ")):
        rig.peer.parameters[name] = type(before[name])(value)
    rig.take_off()


def test_a_simulated_one_is_set_up_unasked(make_rig):
    rig = make_rig({"px4.configure": None})
    rig.peer.parameters |= SIMULATED
    assert rig.connect().peer.parameters["COM_OBL_RC_ACT"] == 5


def test_one_that_is_met_in_the_air_with_a_bad_failsafe_is_still_flown_home(rig, make_rig):
    rig.take_off().peer.parameters["COM_LOW_BAT_ACT"] = 0
    second = make_rig(peer=rig.peer)
    second.intent, second.velocity = FlightState.TRANSIT, (2.0, 0.0, 0.0)
    second.run(8)
    assert "COM_LOW_BAT_ACT is 0" in second.fault
    assert second.telemetry.velocity[0] == pytest.approx(2, abs=0.1)


def test_over_dds_it_flies_on_without_mavlink_but_does_not_arm_again(make_rig):
    rig = make_rig(link="dds").connect().take_off()
    rig.peer.write = lambda frame: None
    rig.run(6)
    assert rig.faults == {""}
    rig.land()
    rig.peer.heard.clear()
    assert stays_down(rig)
    assert rig.fault.startswith("link lost on MAVLink")


def test_it_does_not_take_off_beside_another_nor_the_moment_that_is_carried_away(make_rig):
    rig = make_rig().connect()

    def neighbour_at(east, state):
        rig.autopilot.hear_neighbour(Telemetry("uav_2", 0, (east, 25, 0), STILL, 1, state))

    rig.is_attended = False
    neighbour_at(25.4, FlightState.IDLE)
    neighbour_at(25.4, FlightState.FAILED)  # its battery is out
    rig.run(2)
    assert stays_down(rig)
    assert rig.fault == "it stands within 20 m of uav_2; spread them out"
    neighbour_at(46.0, FlightState.IDLE)
    assert stays_down(rig)
    rig.say_clear()
    rig.take_off()


@pytest.mark.parametrize(
    ("link", "key", "words"),
    [
        ("mavlink", None, "PX4 has MAVLink signing on"),
        ("dds", KEY[::-1], "has its key"),
        ("mavlink", KEY, ""),
    ],
    ids=["none", "wrong", "right"],
)
def test_a_px4_that_wants_signatures_gets_them_or_is_named(
    make_rig, monkeypatch, tmp_path, link, key, words
):
    if key:
        (tmp_path / "key").write_bytes(key + bytes(8))
        monkeypatch.setenv(VARIABLE, str(tmp_path / "key"))
    rig = make_rig(link=link)
    rig.peer.require_signing(KEY)
    assert stays_down(rig) == bool(words)
    assert words in rig.fault


@pytest.mark.parametrize("encoding", ["ascii", "utf-8-sig", "utf-16"])
def test_a_key_may_be_saved_as_text_and_is_never_quoted(monkeypatch, tmp_path, encoding):
    monkeypatch.setenv(VARIABLE, str(tmp_path / "key"))
    (tmp_path / "key").write_text(f"{KEY.hex().upper()}\r\n", encoding)
    assert signing_key() == KEY
    (tmp_path / "key").write_text("a pass phrase, 32 letters long.\n", encoding)
    with pytest.raises(InputError, match="has no key"):
        signing_key()
    monkeypatch.setenv(VARIABLE, KEY.hex())
    with pytest.raises(InputError, match=f"^{VARIABLE}: No such file or directory; name a file"):
        signing_key()


def test_an_inspection_tells_every_trouble_at_once_and_changes_nothing(make_either):
    rig = make_either(AIRSPACE, only_looks=True)
    peer, inspection = rig.peer, Inspection({"uav_1": rig.autopilot})
    peer.parameters["COM_LOW_BAT_ACT"], peer.slowed, peer.sickness = 0, 4, "Compass 0 fault"
    rig.intent = FlightState.TAKEOFF
    assert not rig.run(10, until=lambda: inspection.step(rig.now))
    failed = {check.subject: check.trouble for check in inspection.checks["uav_1"] if check.trouble}
    assert list(failed) == ["battery failsafe", "link", "PX4's checks"]
    assert failed["PX4's checks"].endswith('"Preflight Fail: Compass 0 fault"')
    peer.parameters["COM_LOW_BAT_ACT"], peer.slowed, peer.sickness = 2, 1, ""
    assert rig.run(15, until=lambda: inspection.step(rig.now))
    assert (peer.chosen, peer.orders(ARM), changes_asked_of(peer)) == (HOLD, [], [])


def test_the_command_prints_each_check_with_its_remedy(tmp_path, capsys, monkeypatch):
    scenario = load_scenario("px4_field")
    with closing(Peer(home_of("uav_1", scenario))) as peer:
        peer.parameters |= REAL | {"COM_LOW_BAT_ACT": 0}
        vehicles = {"uav_1": {"address": peer.address}}
        save_scenario(vary(scenario, {"px4.vehicles": vehicles}), tmp_path / "site.yaml")
        clock = SimpleNamespace(monotonic=lambda: peer.time, sleep=lambda _: peer.tick())
        monkeypatch.setattr("lomoro.cli.commands.preflight.time", clock)
        command = ["preflight", str(tmp_path / "site.yaml"), "--uav", "uav_1", "--wait", "12"]
        assert main(command) == 1
        said = " ".join(capsys.readouterr().out.split())
        assert "FAIL battery failsafe it would hover until its battery is empty" in said
        assert "ok link 20 positions a second" in said
        assert said.endswith("Not ready: uav_1.")
        assert not peer.orders(ARM) + peer.orders(mav.MAV_CMD_DO_SET_MODE)
    assert main([*command, "--uav", "uav_9"]) == 2
