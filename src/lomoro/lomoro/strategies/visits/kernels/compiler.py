"""Compiling the kernels that hand out visits, which all call those of this folder."""

from pathlib import Path

from lomoro import compiling
from lomoro.compiling import Function, inner
from lomoro.kernels import walls
from lomoro.model.flight import motion

__all__ = ["compiled", "inner"]


def compiled(function: Function) -> Function:
    return compiling.compiled(
        function, calls=(Path(__file__).parent, Path(walls.__file__).parent, Path(motion.__file__))
    )
