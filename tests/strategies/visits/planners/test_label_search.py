import pytest
from tests.strategies.visits.cases import compiled_ima, from_scratch, random_problem
from tests.strategies.visits.edges import Edges
from tests.strategies.visits.oracles import PlainSearch, brute_force, plain_ima

from lomoro.strategies.visits.network import Network


def time_of(label):
    return label and pytest.approx(label.time, abs=1e-6)


def test_the_label_search_lands_as_early_as_the_best_of_all_node_sequences():
    solved = 0
    for seed in range(240):
        visits = range(2 + seed % 3)
        problem = random_problem(seed, len(visits))
        best = brute_force(Edges(problem), visits)
        assert from_scratch(problem, visits) == time_of(best), f"seed {seed}"
        solved += best is not None
    assert 60 < solved < 180, "the cases should hold many of both kinds"


def test_brute_force_tells_plain_pareto_dominance_from_ours():
    class Pareto(PlainSearch):
        def _dominates(self, one, other):
            return not other.prompt and one.time <= other.time and one.battery >= other.battery

    def landing(search):
        for number in range(3):
            search = search.with_visit(number)
        label = search.earliest_landing()
        return label and round(label.time, 6)

    cases = (Edges(random_problem(seed, 3)) for seed in range(500))
    edges = next(each for each in cases if landing(Pareto(each)) != landing(PlainSearch(each)))
    assert landing(PlainSearch(edges)) == time_of(brute_force(edges, range(3)))


def test_adding_visits_one_by_one_equals_searching_each_network_from_scratch():
    refused = 0
    for seed in range(150):
        problem, kept, landing = random_problem(seed, 9, levels=4, latest=200), [], None
        for number in range(9):
            if len(kept) < 6 and (found := from_scratch(problem, [*kept, number])):
                kept, landing = [*kept, number], pytest.approx(found, abs=1e-6)
        refused += kept != list(range(len(kept)))
        assert compiled_ima(Network(problem).tables, range(9), 4, 9) == (kept, landing), seed
    assert refused > 50, "labels should often have been rolled back"


def test_the_compiled_search_equals_the_plain_one():
    for seed in range(80):
        problem = random_problem(seed, 10, levels=5, latest=160, max_targets=3 + seed % 4)
        kept, landing = plain_ima(Edges(problem), range(10), 1 + seed % 3)
        found = compiled_ima(Network(problem).tables, range(10), 5, 1 + seed % 3)
        assert found == (kept, time_of(landing)), f"seed {seed}"
