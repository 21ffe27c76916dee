"""The controllers on two other hosts: network namespaces, joined to ours by a bridge."""

import os
import shutil
import subprocess
from contextlib import ExitStack

import pytest
from tests.ros.live.rig import SMALL, Probe, Program, fly, sim_command

from lomoro.ros import topics

HOSTS = {"air1": "uav_1,uav_2", "air2": "uav_3,uav_4"}
LOSS = "numgen random mod 100 < 10"

pytestmark = pytest.mark.skipif(
    os.environ["LOMORO_LIVE_TESTS"] != "isolated" or not shutil.which("nft"),
    reason="needs nftables, iproute2 and the right to make network namespaces",
)


def shell(script):
    return subprocess.run(["sh", "-ec", script], check=True, capture_output=True, text=True).stdout


def drop(which):
    """Drop packets both ways, on the hosts' own links."""
    for host in HOSTS:
        shell(f"""ip netns exec {host} nft -f - <<END
            flush ruleset
            table inet faults {{
                chain a {{ type filter hook input priority 0; iif eth0 {which} counter drop; }}
                chain b {{ type filter hook output priority 0; oif eth0 {which} counter drop; }}
            }}\nEND""")


@pytest.fixture
def hosts(monkeypatch):
    shell("""mount -t tmpfs tmpfs /run
        ip link add lan type bridge mcast_snooping 0
        ip address add 10.77.0.1/24 dev lan && ip link set lan up""")
    for number, host in enumerate(HOSTS, start=2):
        shell(f"""ip netns add {host}
            ip link add {host} master lan up type veth peer name eth0 netns {host}
            ip -n {host} address add 10.77.0.{number}/24 dev eth0
            ip -n {host} link set eth0 up && ip -n {host} link set lo up""")
    monkeypatch.setenv("ROS_AUTOMATIC_DISCOVERY_RANGE", "SUBNET")


@pytest.mark.usefixtures("hosts")
def test_no_uav_is_lost_to_packet_loss_or_a_partition(tmp_path):
    changes = SMALL | {"duration": 100_000}
    with ExitStack() as stack:
        ground = stack.enter_context(fly(tmp_path, changes, 10, "--nodes", "ground"))
        for host, uavs in HOSTS.items():
            command = ["ip", "netns", "exec", host, *sim_command(changes, "--nodes", uavs)]
            stack.enter_context(Program(command, tmp_path, host))
        probe = stack.enter_context(Probe(ground).listen(topics.TRUTH, topics.ALERTS))
        probe.until(probe.flying)
        drop(LOSS)
        probe.let_pass(10)
        assert "counter packets 0 " not in shell("ip netns exec air1 nft list ruleset")

        flying = probe.until(probe.flying)
        drop("")
        probe.let_pass(10)
        drop(LOSS)
        news = probe.heard[topics.ALERTS]
        probe.until(lambda: len({each.subject for each in news if each.message == "is back"}) == 4)
        probe.until(lambda: not set(flying) & set(probe.flying()))
        probe.until(lambda: any(uav.state == "charging" for uav in probe.truth.uavs))
        ground.press_ctrl_c()
    assert all(row["state"] != "failed" and float(row["battery"]) > 0 for row in ground.uav_rows())
    assert not [alert for alert in ground.summary["alerts"] if "lands where" in alert["message"]]
    assert "Traceback" not in ground.log
