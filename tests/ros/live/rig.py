"""A running mission, and a node with which to meet it as a user would."""

import csv
import json
import os
import signal
import subprocess
import sys
import time
from collections import defaultdict
from pathlib import Path

import rclpy
from rclpy.executors import SingleThreadedExecutor

from lomoro.ros import topics
from lomoro.ros.convert import decode

PATIENCE = 600.0  # only a hang takes this long, even on a loaded machine with nothing compiled
SMALL = {"uavs.0.count": 4, "targets.0.count": 3, "controller": "kinematic"}


def sim_command(changes, *words):
    settings = [word for k, v in changes.items() for word in ("--set", f"{k}={json.dumps(v)}")]
    return [sys.executable, "-m", "lomoro", "sim", *settings, *map(str, words)]


def command_line(pid):
    try:
        return Path(f"/proc/{pid}/cmdline").read_text().split("\0")
    except OSError:
        return []


def _as_a_job():
    os.setpgrp()
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # tests run in the background inherit it ignored


class Program:
    """A job, as a shell would start it, whose output we keep."""

    def __init__(self, command, folder, name="log"):
        self.out, self._log = folder / "run", folder / f"{name}.txt"
        with self._log.open("w") as log:
            self.process = subprocess.Popen(
                command, stdout=log, stderr=log, cwd=folder, preexec_fn=_as_a_job
            )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        if self.process.poll() is None:
            self.press_ctrl_c()
        print(self.log)

    @property
    def log(self):
        return self._log.read_text()

    @property
    def summary(self):
        return json.loads((self.out / "summary.json").read_text())

    def uav_rows(self):
        with (self.out / "trace.csv").open(encoding="utf-8") as trace:
            return [row for row in csv.DictReader(trace) if row["kind"] == "uav"]

    def children(self):
        lists = Path(f"/proc/{self.process.pid}/task").glob("*/children")
        return [int(pid) for each in lists for pid in each.read_text().split()]

    def pid_of(self, word):
        (pid,) = (pid for pid in self.children() if word in command_line(pid))
        return pid

    def press_ctrl_c(self):
        os.killpg(self.process.pid, signal.SIGINT)
        return self.wait()

    def wait(self):
        return self.process.wait(PATIENCE)


def fly(folder, changes, speed="max", *words):
    return Program(sim_command(changes, "--speed", speed, "--out", "run", *words), folder)


class Probe:
    def __init__(self, *programs, site="/"):
        self.programs = list(programs)
        self.context = rclpy.Context()
        rclpy.init(context=self.context)
        self.node = rclpy.create_node("probe", namespace=site, context=self.context)
        self._executor = SingleThreadedExecutor(context=self.context)
        self._executor.add_node(self.node)
        self.heard = defaultdict(list)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.node.destroy_node()
        self.context.shutdown()

    def listen(self, *wanted):
        for topic in wanted:
            self.node.create_subscription(
                topic.kind, topic.name, self.heard[topic].append, topic.reader
            )
        return self

    def until(self, condition, meanwhile=lambda: None):
        deadline, again = time.monotonic() + PATIENCE, 0.0
        while not (outcome := condition()):
            assert time.monotonic() < deadline, "it never happened"
            assert all(each.process.poll() is None for each in self.programs), "a program ended"
            if time.monotonic() > again:
                again = time.monotonic() + 0.3
                meanwhile()
            self._executor.spin_once(0.1)
        return outcome

    def latest(self, topic):
        return self.until(lambda: self.heard[topic])[-1]

    @property
    def truth(self):
        return self.latest(topics.ESTIMATE if topics.ESTIMATE in self.heard else topics.TRUTH)

    @property
    def time(self):
        return decode.time(self.truth.header)

    def let_pass(self, seconds):
        end = self.time + seconds
        self.until(lambda: self.time >= end)

    def uav(self, name):
        return next(uav for uav in self.truth.uavs if uav.uav == name)

    def flying(self):
        return [uav.uav for uav in self.truth.uavs if uav.state in ("transit", "watching")]

    def health(self, node):
        """Return the latest diagnostic message of a node."""
        reports = (
            status for each in reversed(self.heard[topics.DIAGNOSTICS]) for status in each.status
        )
        return next((report.message for report in reports if report.name == node), "")

    def call(self, kind, name, **request):
        client = self.node.create_client(kind, name)
        self.until(client.service_is_ready)
        reply = client.call_async(kind.Request(**request))
        self.until(reply.done)
        return reply.result()

    def writer(self, topic):
        writer = self.node.create_publisher(topic.kind, topic.name, topic.writer)
        self.until(writer.get_subscription_count)
        return writer
