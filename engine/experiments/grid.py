"""The grid of a sweep: the product of codes, decoders, depths and channels."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import MISSING, fields
from itertools import product
from typing import Any

import numpy as np

from ..channels import CHANNELS, Channel
from ..codes import CodeLike, code
from ..common.checks import as_list, known_name
from ..common.errors import InputError
from .point import Point

MAX_POINTS = 100_000

STUDY_CHANNELS = ("tent", "pwl")
STUDY_VALUES = {"p": (0.01, 0.05, 0.1, 0.2, 0.3, 0.4), "p2": (0.1, 0.2, 0.3, 0.4)}


def channel_grid(
    names: Sequence[str] = STUDY_CHANNELS,
    values: Mapping[str, Sequence[float]] | None = None,
    defaults: Mapping[str, Sequence[float]] = STUDY_VALUES,
) -> list[Channel]:
    """Each named channel at every combination of its own parameters; by default, the study's."""
    values = values or {}
    kinds = dict.fromkeys(CHANNELS[known_name("channel", name, CHANNELS)] for name in names)
    for parameter in values:
        takers = [kind for kind in CHANNELS.values() if parameter in _parameters(kind)]
        if not kinds.keys() & takers:
            raise InputError(
                f"No chosen channel takes {option_name(parameter)}. Leave it out, or add "
                f"--channel {' or '.join(kind.name for kind in takers)}."
            )
    axes = {kind: _axes(kind, {**defaults, **values}) for kind in kinds}
    _check_size(sum(math.prod(map(len, lists)) for lists in axes.values()))
    # The first parameter varies fastest, so that each curve's points come together.
    return [kind(*row[::-1]) for kind, lists in axes.items() for row in product(*lists[::-1])]


def point_grid(
    codes: Iterable[CodeLike] | CodeLike,
    decoders: Iterable[str] | str,
    depths: Iterable[int] | int,
    channels: Iterable[Channel] | Channel | None,
) -> list[Point]:
    """Every combination, once. One matrix under two names is listed under both."""
    axes = (
        [code(spec) for spec in _specs(codes)],
        as_list("decoders", decoders),
        as_list("depths", depths),
        channel_grid() if channels is None else as_list("channels", channels),
    )
    _check_size(math.prod(map(len, axes)))
    points = (Point(*combination) for combination in product(*axes))
    return list({(point, point.code.name): point for point in points}.values())


def _specs(codes: Any) -> list[CodeLike]:
    """A bare matrix is one code, and not a list of codes with one row each."""
    specs: list[Any] = as_list("codes", codes)
    first = specs[0]
    is_row = isinstance(first, list | tuple | np.ndarray) and len(first) and np.isscalar(first[0])
    return [specs] if is_row else specs


def _parameters(kind: type[Channel]) -> dict[str, object]:
    return {field.name: field.default for field in fields(kind)}


def _axes(kind: type[Channel], values: Mapping[str, Sequence[object]]) -> list[Sequence[object]]:
    defaults = _parameters(kind)
    if missing := [name for name in defaults if name not in values and defaults[name] is MISSING]:
        raise InputError(
            f"The {kind.name} channel needs {' and '.join(map(option_name, missing))}, "
            f"as in {option_name(missing[0])} 0.01."
        )
    return [values.get(name, [default]) for name, default in defaults.items()]


def option_name(parameter: str) -> str:
    return "--" + parameter.replace("_", "-")


def _check_size(points: int) -> None:
    if points > MAX_POINTS:
        raise InputError(
            f"The grid has {points:,} points, past the limit of {MAX_POINTS:,}. "
            "Use fewer values, or split it over several files."
        )
