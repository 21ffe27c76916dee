"""Moving particles on, and weighing them against empty looks.

An empty look takes weight only from the particles that it would have seen. That weight slowly
comes back, because a detector can fail for a spell, so no place is ruled out for good.
"""

import math

from lomoro.compiling import compiled, inner
from lomoro.kernels.records import Floats, Record, Table
from lomoro.model.ground.scene import Scene
from lomoro.model.ground.sight import is_covered, is_in_sight
from lomoro.model.sensing.looks import Look, X, Y, Z, is_in_picture, is_near_picture
from lomoro.strategies.patrol.tracker.kernels.drawing import place_on_ground, scrambled
from lomoro.strategies.patrol.tracker.kernels.motion import move, schedule_changes, uniform

HIDDEN = 1e9
"""The x and y that a forecast gives to a sample while it is under cover."""

_RECOVERY = 5e-5  # the share of its lost weight that a particle regains in a second
_SPELL = 4.0  # seconds for which a target that is hidden for a moment stays so, on average
_SLIP = 3.0  # metres by which particles may lag behind before they are moved on
_STRIDE = 2.0  # the most seconds that a particle moves at once


@compiled
def advance(
    clouds: Table,
    particles: Table,
    habits: Table,
    pieces: Table,
    scene: Scene,
    time: float,
    looks: Floats,
    misses: Floats,
    spell: float,
    spare: Table,
) -> None:
    """Bring the active clouds up to `time`, and apply `looks`, each with its chance of a miss.

    With the chance `spell`, a target is missed by all the looks of a few seconds.
    """
    for row in range(len(clouds)):
        cloud, own = clouds[row], habits[row]
        if not cloud.is_active:
            continue
        if cloud.radius < 0.0 or time - cloud.time >= min(_SLIP / own.fastest, _STRIDE):
            _move_on(cloud, particles[row], own, pieces, scene, max(time - cloud.time, 0.0))
        before = cloud.evidence
        for number in range(len(looks)):
            look = looks[number]
            east, north, up = cloud.x - look[X], cloud.y - look[Y], cloud.z - look[Z]
            if is_near_picture(look, east, north, up, own.size, cloud.radius):
                _weigh(cloud, particles[row], scene, look, own.size, misses[number], spell)
        if cloud.evidence < before and _is_thin(particles[row]):
            _resample(particles[row], spare, len(spare))


@inner
def _move_on(
    cloud: Record, particles: Table, habits: Record, pieces: Table, scene: Scene, seconds: float
) -> None:
    # After a long time without news, the strides grow, so that the work stays bounded.
    strides = min(math.ceil(seconds / _STRIDE), 100)
    fading = math.exp(-seconds / _SPELL)
    west = south = low = math.inf
    east = north = high = -math.inf
    cloud.time, cloud.evidence = cloud.time + seconds, 0.0
    for p in particles:
        for _ in range(strides):
            stands = p.wait >= seconds / strides
            move(p, pieces, habits, seconds / strides)
            if not stands:
                place_on_ground(p, scene)
            p.covered += p.is_covered * seconds / strides
        if not p.is_lead:
            p.weight += (p.prior - p.weight) * min(_RECOVERY * seconds, 1.0)
        cloud.evidence, p.floor = cloud.evidence + p.weight, p.floor * fading
        west, south, low = min(west, p.x), min(south, p.y), min(low, p.z)
        east, north, high = max(east, p.x), max(north, p.y), max(high, p.z)
    cloud.x, cloud.y, cloud.z = (west + east) / 2, (south + north) / 2, (low + high) / 2
    cloud.radius = math.sqrt((east - west) ** 2 + (north - south) ** 2 + (high - low) ** 2) / 2


@inner
def _weigh(
    cloud: Record,
    particles: Table,
    scene: Scene,
    look: Look,
    size: float,
    miss: float,
    spell: float,
) -> None:
    negligible = 1e-3 * cloud.evidence / len(particles)
    for p in particles:
        east, north, up = p.x - look[X], p.y - look[Y], p.z - look[Z]
        if p.weight < negligible or p.is_covered or not is_in_picture(look, east, north, up, size):
            continue
        if is_in_sight(scene, p.x, p.y, p.z, -east, -north, -up):
            p.floor = max(p.floor, p.weight * spell)
            left = min(max(p.weight * miss, p.floor), p.weight)
            cloud.evidence, p.weight = cloud.evidence - p.weight + left, left


@inner
def _is_thin(particles: Table) -> bool:
    """Whether the effective sample size has fallen below a quarter of the particles."""
    total = squares = 0.0
    for p in particles:
        total, squares = total + p.weight, squares + p.weight**2
    return bool(total**2 < squares * len(particles) / 4)


@inner
def _resample(particles: Table, spare: Table, count: int) -> None:
    """Replace the first `count` particles with a draw from them all, without bias.

    Half of the draw goes by weight, so that what the looks have left is shown in detail. The other
    half goes by the prior, so that the places which were searched keep particles to recover.
    """
    weights = priors = 0.0
    for index in range(len(particles)):
        spare[index] = particles[index]
        weights, priors = weights + spare[index].weight, priors + spare[index].prior
    reached, filled = uniform(spare[0]), 0
    for parent in spare:
        copies = count * (parent.weight / weights + parent.prior / priors) / 2
        reached, first = reached + copies, filled
        while filled < min(int(reached), count):
            particles[filled] = parent
            p = particles[filled]
            p.weight, p.prior, p.floor = p.weight / copies, p.prior / copies, p.floor / copies
            if filled > first:
                p.rng = scrambled(p.rng + filled)
                schedule_changes(p)
            filled += 1


@compiled
def make_room(particles: Table, spare: Table, kept: int) -> None:
    """Fit the whole belief into its first `kept` particles."""
    _resample(particles, spare, kept)


@compiled
def foresee(
    samples: Table,
    habits: Table,
    pieces: Table,
    scene: Scene,
    ahead: Floats,
    places: Floats,
    covered: Floats,
) -> None:
    """Move the samples on to each of the seconds `ahead`, which go by target and moment.

    It fills `places` by target, moment, axis and sample, and `covered` by target, moment and
    sample with the seconds spent under cover by then. The samples are used up.
    """
    for row in range(len(samples)):
        for number in range(samples.shape[1]):
            p, time = samples[row, number], 0.0
            for moment in range(ahead.shape[1]):
                while time < ahead[row, moment] - 1e-9:
                    # The far future is uncertain anyway, so it is taken in longer strides.
                    seconds = min(ahead[row, moment] - time, max(2 * _STRIDE, time / 4))
                    stands = p.wait >= seconds
                    move(p, pieces, habits[row], seconds)
                    if not stands:
                        p.is_covered = p.is_indoors or is_covered(scene, p.x, p.y)
                    time, p.covered = time + seconds, p.covered + p.is_covered * seconds
                places[row, moment, 0, number] = HIDDEN if p.is_covered else p.x
                places[row, moment, 1, number] = HIDDEN if p.is_covered else p.y
                covered[row, moment, number] = p.covered
