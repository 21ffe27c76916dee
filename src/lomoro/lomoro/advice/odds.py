"""How often a watch was late, and how sure that figure is."""

from dataclasses import dataclass

from scipy.special import betaincinv

_TAIL = 0.025  # on either side of a 95% interval


@dataclass(frozen=True, slots=True)
class Odds:
    late: int
    gaps: int

    @property
    def interval(self) -> tuple[float, float]:
        """The chance that a gap is late, by Clopper and Pearson. Gaps count as independent."""
        late, kept = self.late, self.gaps - self.late
        low = betaincinv(late, kept + 1, _TAIL) if late else 0.0
        high = betaincinv(late + 1, kept, 1 - _TAIL) if kept else 1.0
        return float(low), float(high)

    def __str__(self) -> str:
        if not self.gaps:
            return "no gap was tested"
        low, high = (f"{float(f'{100 * share:.2g}'):g}%" for share in self.interval)
        return f"{self.late:,} late in {self.gaps:,} gaps (95% interval: {low} to {high})"
