"""A runner whose outcomes come from a rule, so that its users can be tested without flying."""

from concurrent.futures import Executor, Future
from dataclasses import fields

from lomoro.experiments.result_log import ResultLog
from lomoro.experiments.runner import ExperimentRunner
from lomoro.experiments.trial import Outcome


def outcome(**figures):
    return Outcome(**{column.name: column.type() for column in fields(Outcome)} | figures)


class Ruled(Executor):
    def __init__(self, rule):
        self.rule, self.flown = rule, []

    def submit(self, _, trial):
        self.flown.append(trial)
        future = Future()
        try:
            future.set_result(self.rule(trial))
        except ArithmeticError as error:
            future.set_exception(error)
        return future


def runner_of(rule, folder=None):
    return ExperimentRunner(Ruled(rule), ResultLog(folder))
