"""What the NMPC needs and no autopilot reports: the wind, the lift, and how late it obeys."""

import math
from dataclasses import replace

from lomoro.model.flight.multirotor import GRAVITY, Body, Disturbance, Multirotor, Rotors
from lomoro.model.geometry import STILL, minus, plus
from lomoro.model.uav import AIRBORNE, SEEING, Telemetry

_WIND_MEMORY = 0.4  # seconds: short enough to follow a gust
_LIFT_MEMORY = 0.6
_LIFT_RANGE = 0.5, 2.0
_LONGEST_STEP = 0.5  # seconds; after a longer gap, nobody knows what the vehicle was told
_CLEAR_OF_GROUND = 0.3  # metres, below which the ground may be what holds the vehicle

_TRUST = 0.2**2  # the airframe's figures count for as much as one turn of 0.2 rad
_EVIDENCE = 3.0  # rad² of turns that are remembered
_LAG_RANGE = 0.5, 3.0  # times the airframe's


class ResponseEstimator:
    """Fits the attitude's lag, and the delay before a command takes hold, to what is measured.

    With a lag τ and a delay d, an angle a that is told u, after u₋, ends a step of h at

        a₊ − u = e^(−h/τ) · (a − u) + (e^(−(h − d)/τ) − e^(−h/τ)) · (u₋ − u)

    which is linear in its two factors. Least squares finds them, drawn towards the airframe's.
    """

    def __init__(self, craft: Multirotor, step: float) -> None:
        self._rated, self._step = craft, step
        self._sums = [0.0] * 5
        self.craft, self.delay = craft, 0.0

    def learn(self, start: Rotors, earlier: Rotors, told: Rotors, end: Rotors) -> None:
        step, rated = self._step, self._rated.attitude_lag
        expected = math.exp(-step / rated)
        for axis in range(2):
            x, y = start[axis] - told[axis], earlier[axis] - told[axis]
            z = end[axis] - told[axis] - expected * x
            kept = _EVIDENCE / (_EVIDENCE + x * x + y * y)
            news = x * x, x * y, y * y, x * z, y * z
            self._sums = [kept * old + new for old, new in zip(self._sums, news, strict=True)]
        xx, xy, yy, xz, yz = self._sums
        xx, yy = xx + _TRUST, yy + _TRUST
        held = max((xx * yz - xy * xz) / (xx * yy - xy * xy), 0.0)
        least, most = (math.exp(-step / (rated * factor)) for factor in _LAG_RANGE)
        left = min(max(expected + (xz - xy * held) / xx, least), most)
        lag = -step / math.log(left)
        # To a hundredth of a second, so that the model changes seldom.
        self.delay = round(step + lag * math.log(min(left + held, 1.0)), 2)
        if round(lag, 2) != self.craft.attitude_lag:
            self.craft = replace(self._rated, attitude_lag=round(lag, 2))


class Estimator:
    """Replays each step on the model, and puts the error in velocity down to wind and lift.

    The replay follows the attitude that was measured, not the one that was asked for. An
    autopilot that holds a command back is therefore not taken for a headwind. An error in the
    drag, or in the estimate of attitude, is.
    """

    def __init__(self, craft: Multirotor, step: float) -> None:
        self.response = ResponseEstimator(craft, step)
        self.disturbance = Disturbance()
        self.rotors = Rotors()
        self.held: Rotors | None = None
        """What the vehicle was told before the last `observe`, if anything."""
        self.told: Rotors | None = None
        """What it has been told since."""
        self._step = step
        self._last: Telemetry | None = None

    def observe(self, me: Telemetry, ground: float = 0.0) -> None:
        last, before, earlier, told = self._last, self.rotors, self.held, self.told
        self._last, self.held, self.told = me, None, None
        if not math.isfinite(sum(me.velocity) + sum(me.attitude or ())):
            self._last = None
            return
        if me.state not in AIRBORNE:  # the air may be another by the next flight, the mass not
            self.disturbance = Disturbance(STILL, self.disturbance.lift)
        if last is None or told is None or not 1e-3 < me.time - last.time <= _LONGEST_STEP:
            self.rotors = Rotors(thrust=GRAVITY / self.disturbance.lift)
            self.rotors = self.rotors.turned_to(me.attitude) if me.attitude else self.rotors
            return
        seconds, self.held = round(me.time - last.time, 6), told
        lowest = min(last.position[2], me.position[2])
        aloft = me.state in SEEING or lowest >= ground + _CLEAR_OF_GROUND
        after = before.turned_to(me.attitude) if me.attitude else None
        steered = last.state in SEEING and me.state in SEEING  # not climbing by itself
        if after and earlier and steered and abs(seconds - self._step) < 1e-3:
            self.response.learn(before, earlier, told, after)

        body, craft = Body(STILL, last.velocity, before), self.response.craft
        late = min(self.response.delay, 0.75 * seconds) if earlier else 0.0
        if earlier and late:
            body = craft.transition(late).advance(body, earlier, self.disturbance)
        rest = craft.transition(seconds - late)
        if after:
            told = Rotors(*rest.setpoint_between(body.rotors, after)[:2], told.thrust)
        body = rest.advance(body, told, self.disturbance)
        self.rotors = body.rotors
        if aloft:
            east, north, up = minus(me.velocity, body.velocity)
            self._correct(east, north, up if steered else 0.0, seconds)

    def _correct(self, east: float, north: float, up: float, seconds: float) -> None:
        """Take in the velocity that the model did not foresee."""
        wind, lift = self.disturbance
        share = -math.expm1(-seconds / _WIND_MEMORY)
        wind = plus(wind, (east, north, 0.0), share / (self.response.craft.drag * seconds))
        share = -math.expm1(-seconds / _LIFT_MEMORY)
        lift *= 1 + share * up / (GRAVITY * seconds)
        self.disturbance = Disturbance(wind, min(max(lift, _LIFT_RANGE[0]), _LIFT_RANGE[1]))
