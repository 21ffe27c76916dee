"""The first page: what was promised, what was kept, and what was not judged."""

from collections import Counter
from collections.abc import Iterator, Sequence
from operator import truediv
from typing import NamedTuple

from lomoro.refusal import shortened
from lomoro.runs.client.flights import Logbook
from lomoro.runs.client.targets import Result, TargetRecord, joined
from lomoro.runs.client.words import Times, brief, counted, distance, gap_length, span
from lomoro.runs.saved import SavedRun
from lomoro.runs.tables.site_changes import ChangeKind
from lomoro.runs.target_kinds import Search
from lomoro.runs.verdict import Verdict

_LONGEST_ALERT = 120  # letters
_JUNCTION_RULES = {
    "present": "Every target is watched whenever it passes a junction.",
    "reacquire": "A target that passes a junction unseen is found again in one look.",
}
_OTHER_RULES = {
    "climb": "No UAV climbs or descends faster than it is rated to.",
    "berth": "Every UAV lands on a place of its own.",
    "spares": "A battery is swapped only for a full one.",
}
"""These are listed only if they were broken."""
_PROTECTIONS = {
    "separation": "distance between UAVs",
    "ceiling": "greatest height",
    "clearance": "least height over the ground and roofs",
    "reserve": "battery reserve",
}


class Promise(NamedTuple):
    words: str
    result: Result
    breaches: int = 0
    evidence: str = ""


def promises(run: SavedRun, targets: Sequence[TargetRecord], log: Logbook) -> list[Promise]:
    summary, junctions = run.summary, run.scenario.rules.junctions
    breaches = Counter[str](miss.kind for miss in summary.misses)
    made = [_gap_promise(targets, breaches.pop("gap", 0))]
    if dropped := len(summary.dropped_targets):
        evidence = f"{counted(dropped, 'target was', 'targets were')} dropped."
        made.append(
            Promise("Every target that is reported is taken on.", "broken", dropped, evidence)
        )
    if words := _JUNCTION_RULES.get(junctions):
        if summary.judged_by == "truth":
            made.append(_promise(words, breaches.pop("junction", 0), _any_was_judged(targets)))
        else:
            made.append(Promise(words, "not judged", 0, "It takes the targets' true positions."))
    for kind, words, evidence in _flight_rules(run, log):
        evidence = evidence if summary.ever_flew else "No UAV flew."
        made.append(_promise(words, breaches.pop(kind, 0), bool(summary.ever_flew), evidence))
    for kind, number in breaches.items():
        made.append(_promise(_OTHER_RULES.get(kind, f"The {kind} rule holds."), number, True))
    return made


def _promise(words: str, breaches: int, was_tested: bool, evidence: str = "") -> Promise:
    result: Result = "broken" if breaches else "kept" if was_tested else "not judged"
    return Promise(words, result, breaches, evidence)


def _any_was_judged(targets: Sequence[TargetRecord]) -> bool:
    return any(each.tally and each.result != "not judged" for each in targets)


def _gap_promise(targets: Sequence[TargetRecord], breaches: int) -> Promise:
    if not (limits := sorted(limit for each in targets for limit in each.limits)):
        return _promise("No target goes unwatched for too long.", 0, False, "None was present.")
    limit = gap_length(limits[0])
    if limits[0] != limits[-1]:
        limit = f"it is allowed: {limit} to {gap_length(limits[-1])}"
    worst = max(targets, key=lambda each: truediv(*each.tightest_gap))
    seconds, allowed = worst.tightest_gap
    evidence = "There was no gap."
    if seconds:
        evidence = (
            f"The worst gap was that of {brief(worst.name)}: {gap_length(seconds)}, with "
            f"{gap_length(allowed)} allowed."
        )
    words = f"No target goes unwatched for longer than {limit}."
    return _promise(words, breaches, _any_was_judged(targets), evidence)


def _flight_rules(run: SavedRun, log: Logbook) -> Iterator[tuple[str, str, str]]:
    """Yield the kind of miss, the words and the evidence of each rule that the scenario sets."""
    scenario, rules = run.scenario, run.scenario.rules
    shares = [uav.reserve / uav.battery for uav in scenario.fleet]
    reserve = " to ".join(dict.fromkeys([f"{min(shares):.0%}", f"{max(shares):.0%}"]))
    yield (
        "battery",
        f"No battery falls to its reserve of {reserve}."
        if any(shares)
        else "No battery runs flat.",
        "" if log.lowest_charge is None else f"The lowest charge was {log.lowest_charge:.0%}.",
    )
    if rules.separation:
        yield "separation", f"UAVs in the air stay {rules.separation:g}\xa0m apart.", ""
    if rules.ceiling is not None:
        highest = "" if log.height is None else f"The greatest height was {log.height:.0f}\xa0m."
        yield "ceiling", f"No UAV flies over {rules.ceiling:g}\xa0m above the ground.", highest
    if rules.clearance:
        yield "clearance", f"UAVs cruise {rules.clearance:g}\xa0m clear of ground and roofs.", ""
    zones = {zone.id for zone in scenario.no_fly}
    zones |= {each.name for each in run.site_changes if each.kind is ChangeKind.ADD_ZONE}
    if zones:
        yield "no_fly", "No UAV enters a no-fly zone.", f"{counted(len(zones), 'zone')} applied."
    if scenario.keep_in:
        yield "keep_in", "No UAV leaves the permitted area.", ""
    if rules.radio_range:
        yield "radio_range", f"UAVs stay within {distance(rules.radio_range)} of a radio.", ""


def finding(run: SavedRun, verdict: Verdict, targets: Sequence[TargetRecord]) -> tuple[str, str]:
    """Return the verdict as a headline, and as the sentences beneath it."""
    results, misses = Counter(each.result for each in targets), len(run.summary.misses)
    said = []
    if misses:
        said.append(
            f"There {'was' if misses == 1 else 'were'} {counted(misses, 'breach', 'breaches')}."
        )
    if targets:
        of_all = f"{results['kept']:,} of {counted(len(targets), 'target')}"
        verb = "was" if 1 in (results["kept"], len(targets)) else "were"
        said.append(f"{of_all} {verb} watched as promised.")
    if unjudged := results["not judged"]:
        said.append(f"{unjudged:,} could not be judged.")
    if searches := run.summary.searches:
        said.append(_outcome_of(searches))
    if verdict.outcome == "doubtful":
        said.append("Read what was not judged before you rely on the result.")
    headlines = {
        "kept": "The promise was kept.",
        "doubtful": "No breach was found, but there are reservations.",
        "broken": "The promise was not kept.",
    }
    return headlines[verdict.outcome], " ".join(said)


def _outcome_of(searches: Sequence[Search]) -> str:
    took = [each.found - each.start for each in searches if each.found is not None]
    if len(searches) == 1:
        outcome = f"was found after {span(took[0])}" if took else "was not found"
        return f"The missing target, {brief(searches[0].target)}, {outcome}."
    found = f"The search found {len(took):,} of {len(searches):,} missing targets"
    return found + (f", after at most {span(max(took))}." if took else ".")


def not_judged(run: SavedRun, verdict: Verdict, times: Times) -> Iterator[str]:
    """Yield a sentence for each limit of the verdict. The tables name whom it concerns."""
    summary = run.summary
    if not summary.complete:
        end = times.moment(summary.duration)
        yield f"The mission was cut short, and nothing after {end} was judged."
    own_words = _caveats_in_plain_words(run)
    sentences = (own_words.get(caveat.kind, caveat.message) for caveat in verdict.caveats)
    yield from filter(None, dict.fromkeys(sentences))
    if hidden := [each.under_cover for each in summary.targets.values() if each.under_cover]:
        yield (
            f"{counted(len(hidden), 'target was', 'targets were')} under cover for up to "
            f"{span(max(hidden))}, where no UAV could see. That time does not count in a gap."
        )
    if active := summary.standing_alerts:
        oldest = shortened(
            f"{brief(active[0].subject)} {active[0].message}".strip(), _LONGEST_ALERT
        )
        yield (
            f"{counted(len(active), 'alert was', 'alerts were')} still active at the end"
            f"{', and the oldest says' * (len(active) > 1)}: {oldest}."
        )
    if summary.judged_by == "truth":
        yield "Real weather, cameras and targets may differ from those that were simulated."
    else:
        yield (
            "Nothing was measured independently. A watch counts when the detector confirmed it, "
            "and time under cover counts as unwatched. UAVs report their own heights and charge."
        )


def _caveats_in_plain_words(run: SavedRun) -> dict[str, str]:
    """Return one sentence for all the caveats of a kind, in place of the engineer's."""
    summary, tallies = run.summary, run.summary.targets.values()
    too_long = sum(tally.max_gap >= summary.duration for tally in tallies)
    still_open = sum(bool(tally.open_gap) for tally in tallies)
    spans = (
        (each.start, summary.duration if each.end is None else each.end) for each in summary.faults
    )
    down = sum(end - start for start, end in joined(spans))
    breaks = sum(alert.kind == "recorder" for alert in run.alerts)
    off = [_PROTECTIONS.get(key, key) for key in run.scenario.protections_off]
    return {
        "dropped_target": "",  # it is a broken promise
        "never_flown": "Targets whose tracks lie outside the time of the mission were not judged.",
        "not_found": "",  # the finding has it
        "not_recorded": (
            f"The record has {counted(breaks, 'break')}, during which nothing was judged. See "
            "the orders and incidents."
        ),
        "fault": (
            f"The system itself had {counted(len(summary.faults), 'fault')}, for {span(down)} in "
            "all. See the orders and incidents."
        ),
        "untested_gap": (
            f"The mission was too short to test the gap of {counted(too_long, 'target')}."
        ),
        "untested_battery": (
            "The mission was shorter than one battery lasts, so it does not show that the fleet "
            "can keep this up."
        ),
        "open_gap": (
            f"{counted(still_open, 'target was', 'targets were')} waiting for a watch on leaving, "
            "or when the mission ended. Such a gap is judged only as far as it had run."
        ),
        "protection_off": f"These limits were switched off: {', '.join(off)}.",
    }
