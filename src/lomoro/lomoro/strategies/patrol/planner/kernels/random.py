"""Random numbers for the searches. Their state is an array of one integer."""

from lomoro.compiling import inner
from lomoro.kernels.records import Integers


@inner
def uniform(state: Integers) -> float:
    state[0] = state[0] * 6364136223846793005 + 1442695040888963407
    return float((state[0] >> 24) & 0xFFFFFFFFFF) / 0x10000000000


@inner
def below(state: Integers, limit: int) -> int:
    return int(uniform(state) * limit)
