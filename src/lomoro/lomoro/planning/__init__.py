"""From what is known of targets and fleet to a route for every UAV."""

from lomoro.libraries import shield_numba

shield_numba()  # here, as every module that imports Numba is inside this package
