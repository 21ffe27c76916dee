from rosgraph_msgs.msg import Clock
from tests.ros.live.rig import SMALL, Probe, Program, sim_command

from lomoro.ros import topics
from lomoro.ros.convert import encode


def test_a_missing_and_a_rewound_clock_are_explained(tmp_path):
    with (
        Program(sim_command(SMALL, "--nodes", "stations"), tmp_path) as alone,
        Probe(alone).listen(topics.DIAGNOSTICS) as probe,
    ):
        probe.until(lambda: "no /clock for" in probe.health("/lomoro/stations"))
        assert "is the simulator running" in alone.log

        clock = probe.writer(topics.CLOCK)
        probe.until(
            lambda: probe.health("/lomoro/stations") == "ok",
            lambda: clock.publish(Clock(clock=encode.stamp(50.0))),
        )
        probe.until(
            lambda: "restarting it" in alone.log,
            lambda: clock.publish(Clock(clock=encode.stamp(2.0))),
        )
        assert "/clock went back from 50 s to 2 s" in alone.log
        assert "Traceback" not in alone.log
