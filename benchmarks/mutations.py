"""Whether the tests catch faults that are planted in the audit and in route validation.

python -m benchmarks.mutations audit
python -m benchmarks.mutations validation

Each mutant has one change in one function: a comparison turned round, an operator or a name swapped
for its opposite, a condition negated, a number changed, or a statement dropped. The survivors are
printed. No file is changed.
"""

import argparse
import ast
import copy
import inspect
import os
import signal
from collections.abc import Iterator
from importlib import import_module
from types import CodeType, FunctionType, ModuleType

import pytest
from _pytest.runner import runtestprotocol

SUBJECTS = {
    "audit": (
        [f"lomoro.audit.{name}" for name in ("audit", "count", "flight", "watches")],
        ["tests/audit"],
    ),
    "validation": (["lomoro.mission.validation"], ["tests/mission/test_validation.py"]),
}
_PAIRS = [
    *((ast.Lt, ast.GtE), (ast.Gt, ast.LtE), (ast.Eq, ast.NotEq), (ast.Is, ast.IsNot)),
    *((ast.In, ast.NotIn), (ast.Add, ast.Sub), (ast.Mult, ast.Div), (ast.And, ast.Or)),
    *(("min", "max"), ("any", "all")),
]
_OPPOSITE = dict(_PAIRS) | {other: one for one, other in _PAIRS}
_PATIENCE = 20  # seconds, after which a mutant counts as caught in an endless loop


def changed(node: ast.AST) -> ast.AST | None:
    """Return `node` with a fault in it, if it is of a kind that takes one."""
    new = copy.copy(node)
    match new:
        case ast.Compare(ops=[first, *rest]) if type(first) in _OPPOSITE:
            new.ops = [_OPPOSITE[type(first)](), *rest]
        case ast.BinOp() | ast.BoolOp() | ast.AugAssign() if type(new.op) in _OPPOSITE:
            new.op = _OPPOSITE[type(new.op)]()
        case ast.Name(id=name) if name in _OPPOSITE:
            new.id = _OPPOSITE[name]
        case ast.UnaryOp(op=ast.Not() | ast.USub()):
            return new.operand
        case ast.Constant(value=bool()):
            new.value = not new.value
        case ast.Constant(value=int() | float()):
            new.value += 1
        case ast.Expr(value=ast.Call() | ast.YieldFrom()):
            return ast.Pass()
        case _:
            return None
    return new


class _Planter(ast.NodeTransformer):
    def __init__(self, old: ast.AST, new: ast.AST) -> None:
        self._old, self._new = old, ast.copy_location(new, old)

    def visit(self, node: ast.AST) -> ast.AST:
        return self._new if node is self._old else self.generic_visit(node)


def mutations(tree: ast.Module) -> Iterator[tuple[ast.AST, ast.AST]]:
    owners = [tree, *(each for each in tree.body if isinstance(each, ast.ClassDef))]
    functions = [f for owner in owners for f in owner.body if isinstance(f, ast.FunctionDef)]
    for node in (n for function in functions for line in function.body for n in ast.walk(line)):
        if new := changed(node):
            yield node, new


def plant(module: ModuleType, tree: ast.AST) -> None:
    """Give the module's functions the code of `tree`, wherever they have been imported to."""
    codes = [compile(tree, inspect.getfile(module), "exec")]
    for code in codes:
        codes += [each for each in code.co_consts if isinstance(each, CodeType)]
    by_place = {(code.co_name, code.co_firstlineno): code for code in codes}
    for owner in [module, *filter(inspect.isclass, vars(module).values())]:
        for each in vars(owner).values():
            if isinstance(each, FunctionType) and each.__code__.co_filename == module.__file__:
                each.__code__ = by_place[each.__code__.co_name, each.__code__.co_firstlineno]


class Mutator:
    """A pytest plug-in that runs the collected tests once for each mutant, in a fork."""

    def __init__(self, modules: list[str]) -> None:
        self._modules = [import_module(name) for name in modules]

    def pytest_runtestloop(self, session: pytest.Session) -> bool:
        seconds = {item: self._seconds(item) for item in session.items}
        if None in seconds.values():
            raise SystemExit("the tests fail with no fault planted")
        quickest_first, caught = sorted(seconds, key=seconds.__getitem__), []
        for module in self._modules:
            tree = ast.parse(inspect.getsource(module))
            for old, new in mutations(tree):
                if (child := os.fork()) == 0:
                    signal.alarm(_PATIENCE)
                    plant(module, _Planter(old, new).visit(tree))
                    os._exit(any(self._seconds(item) is None for item in quickest_first))
                caught.append(os.waitpid(child, 0)[1] != 0)
                if not caught[-1]:
                    place = f"{module.__name__.rpartition('.')[2]}.py:{old.lineno}:{old.col_offset}"
                    print(f"{place}: {ast.unparse(old)} -> {ast.unparse(new)}", flush=True)
        print(f"{sum(caught)} of {len(caught)} planted faults were caught")
        return True

    @staticmethod
    def _seconds(item: pytest.Item) -> float | None:
        """Return how long a test takes to pass, or None if it fails."""
        reports = runtestprotocol(item, log=False)
        return None if any(r.failed for r in reports) else sum(r.duration for r in reports)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("subject", choices=SUBJECTS)
    modules, tests = SUBJECTS[parser.parse_args().subject]
    options = ["-qq", "-s", "--tb=no", "-p", "no:cacheprovider"]
    raise SystemExit(pytest.main([*options, *tests], [Mutator(modules)]))


if __name__ == "__main__":
    main()
