"""What the compiled kernels of every strategy share."""

from lomoro.libraries import shield_numba

shield_numba()
