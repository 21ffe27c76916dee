"""A zone's heights and times in a few ASCII words, for its label on any map."""

_TOP, _FOREVER = 5_000.0, 1e7  # metres and seconds from which a limit stands for none

Span = tuple[float, float] | None


def zone_limits(heights: Span, times: Span) -> str:
    parts = (
        _span(heights, "m", _TOP, "below", "above"),
        _span(times, "s", _FOREVER, "until", "from"),
    )
    return ", ".join(filter(None, parts))


def _span(span: Span, unit: str, endless: float, up_to: str, beyond: str) -> str:
    low, high = span or (0.0, endless)
    if high >= endless:
        return f"{beyond} {low:.0f} {unit}" if low > 0 else ""
    return f"{low:.0f} to {high:.0f} {unit}" if low > 0 else f"{up_to} {high:.0f} {unit}"
