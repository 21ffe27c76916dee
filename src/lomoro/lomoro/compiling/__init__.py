"""Compiling kernels with Numba, once, and keeping the machine code on disk."""

from lomoro.libraries import shield_numba

shield_numba()

from lomoro.compiling.decorators import compiled, inner, vectorised  # noqa: E402
from lomoro.compiling.reference import by_reference  # noqa: E402

__all__ = ["by_reference", "compiled", "inner", "vectorised"]
