"""Exact error rates, with no simulation."""

from collections.abc import Iterable

from ..channels import Channel
from ..codes import DEFAULT_CODE, CodeLike
from ..common.notices import notices
from ..decoding import DEFAULT_DECODER
from ..experiments.grid import point_grid
from ..experiments.point import Row
from .rates import exact_columns, exact_rate, exact_rates, missing_rates_notice

__all__ = ["exact_columns", "exact_rate", "exact_rates", "missing_rates_notice", "theory"]


def theory(
    *,
    codes: Iterable[CodeLike] | CodeLike = DEFAULT_CODE,
    decoders: Iterable[str] | str = DEFAULT_DECODER,
    depths: Iterable[int] | int = 1,
    channels: Iterable[Channel] | Channel | None = None,
) -> list[Row]:
    """A row of exact rates for each point of the grid that `sweep` would simulate.

    A rate that would take more than a few seconds is None.

    >>> import chaosfec
    >>> round(theory(channels=[chaosfec.Tent(p=0.1)])[0]["bler_exact"], 7)
    0.1496944
    """
    points = point_grid(codes, decoders, depths, channels)
    for line in missing_rates_notice(points):
        notices.warning("%s", line)
    return [point.row() | exact_columns(point) for point in points]
