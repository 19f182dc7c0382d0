"""What to know before quoting the rates of some runs."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from ..common.progress import working
from ..common.text import listing
from ..exact import missing_rates_notice
from ..grid.point import Row
from ..grid.rates import UNDETECTED, Rate
from ..methods import Experiment
from .channel_warnings import channel_warnings
from .rows import implausible_rates
from .series import Series

_ONLY_A_BOUND = "no miscorrection was drawn, so undetected_bler_high is only an upper bound"


def caveat_lines(
    series: Sequence[Series], caps: Mapping[Experiment, str], rates: Sequence[Rate]
) -> list[str]:
    points = [part.experiment.point for part in series]
    lines = list(dict.fromkeys(warning for point in points for warning in point.code.warnings))
    lines += missing_rates_notice(points, rates, with_advice=False)
    with working("checking the channels"):
        lines += dict.fromkeys(channel_warnings(series, rates))
    if UNDETECTED in rates:
        lines += _only_bounded(series)
    return [*lines, *_not_pooled(series), *_capped(caps), *_far_from_theory(series, rates)]


def have_warnings(series: Sequence[Series], rates: Sequence[Rate]) -> Iterator[bool]:
    """For each, whether one of its caveats is a warning."""
    for part, far_off in zip(series, implausible_rates(series, rates), strict=True):
        lines = channel_warnings([part], rates, wants_remedy=False)
        yield bool(far_off) or any(line.startswith("Warning") for line in lines)


def remark_cell(experiment: Experiment, row: Row) -> Row:
    is_bound = experiment.seeks_miscorrections and row.get(UNDETECTED.counter) == 0
    return {"remark": _ONLY_A_BOUND if is_bound else None}


def _only_bounded(series: Sequence[Series]) -> Iterator[str]:
    seeking = [part for part in series if part.experiment.seeks_miscorrections]
    if unseen := [part.experiment.point for part in seeking if not part.counts[-1]]:
        yield (
            "No miscorrection was drawn, so undetected_bler has only an upper bound "
            f"at: {listing(unseen)}."
        )


def _not_pooled(series: Sequence[Series]) -> Iterator[str]:
    rows = Counter((part.experiment.point, str(part.experiment.point)) for part in series)
    if repeated := [name for (_, name), count in rows.items() if count > 1]:
        yield (
            "Runs that differ in method, blocks, x0, jitter or stagger are not pooled, and have "
            f"a row each: {listing(repeated)}."
        )


def _capped(caps: Mapping[Experiment, str]) -> Iterator[str]:
    for cap in dict.fromkeys(caps.values()):
        capped = [experiment.point for experiment, hit in caps.items() if hit == cap]
        yield f"Stopped by the {cap} cap, short of the target: {listing(capped)}."


def _far_from_theory(series: Sequence[Series], rates: Sequence[Rate]) -> Iterator[str]:
    found = zip(series, implausible_rates(series, rates), strict=True)
    if far := [f"{part.experiment.point} ({', '.join(names)})" for part, names in found if names]:
        yield (
            f"Warning: implausibly far from theory: {listing(far)}. Do not use these figures; "
            "run `chaosfec doctor`, and report it."
        )
