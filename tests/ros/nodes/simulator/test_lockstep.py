from lomoro.ros.nodes.simulator.lockstep import Lockstep


def started(speed=0.0):
    lockstep = Lockstep(["a", "b"], step=0.2, speed=speed, patience=5.0)
    lockstep.hear("a", 0.2, wall=0.0)
    lockstep.hear("b", 0.2, wall=0.0)
    assert lockstep.may_step(0.0, wall=0.0)
    lockstep.stepped(wall=0.0)
    return lockstep


def steps_taken(lockstep, nodes, start, end):
    steps = 0
    for tick in range(round(start * 1000), round(end * 1000)):
        for node in nodes:
            lockstep.hear(node, 1e9, tick / 1000)
        if lockstep.may_step(0.2, tick / 1000):
            lockstep.stepped(tick / 1000)
            steps += 1
    return steps


def test_the_clock_never_starts_without_every_node():
    lockstep = Lockstep(["a", "b"], step=0.2, speed=0.0, patience=5.0)
    lockstep.hear("a", 0.2, wall=0.0)
    assert not lockstep.may_step(0.0, wall=1000.0)
    assert lockstep.unheard == ["b"]


def test_a_slow_node_holds_the_clock_for_as_long_as_it_is_heard():
    lockstep = started()
    lockstep.hear("a", 0.4, wall=0.1)
    lockstep.hear("b", 0.2, wall=60.0)
    assert not lockstep.may_step(0.2, wall=61.0)
    lockstep.hear("b", 0.4, wall=62.0)
    assert lockstep.may_step(0.2, wall=62.0)


def test_a_silent_node_is_left_behind_and_waited_for_again_on_its_return():
    lockstep = started()
    lockstep.hear("a", 1e9, wall=0.1)
    assert not lockstep.may_step(0.2, wall=4.9)
    assert lockstep.may_step(0.2, wall=5.1)
    assert lockstep.dead == {"b"}
    lockstep.hear("b", 0.2, wall=6.0)
    assert not lockstep.may_step(0.2, wall=6.1)


def test_the_clock_keeps_the_chosen_speed_and_makes_up_little_after_a_stall():
    assert abs(steps_taken(started(speed=4), "ab", 0, 10) - 200) <= 11
    assert abs(steps_taken(started(speed=4), "ab", 100, 110) - 200) <= 11


def test_a_hurried_clock_keeps_real_time_while_a_node_restarts():
    lockstep = started(speed=50)
    assert abs(steps_taken(lockstep, "a", 5, 15) - 50) <= 4
    assert steps_taken(lockstep, "a", 40, 41) >= 250
