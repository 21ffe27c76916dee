from tests.ros.live.rig import fly


def test_the_papers_mission_flies_with_no_miss(tmp_path):
    with fly(tmp_path, {"duration": 100}) as mission:
        assert mission.wait() == 0
    summary = mission.summary
    assert summary["complete"]
    assert summary["misses"] == []
    assert summary["replans"] > 0
    assert summary["controller"] == "nmpc"
    assert {"transit", "watching", "charging"} <= {row["state"] for row in mission.uav_rows()}
    assert "Starting 5 processes" in mission.log
    assert "Traceback" not in mission.log
    assert "dropped" not in mission.log
    assert "no miss in 100 s" in mission.log
    assert "For a replay: lomoro report run\n" in mission.log
