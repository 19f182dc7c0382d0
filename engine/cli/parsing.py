"""From the text of an option to its value. Ranges are the library's business."""

import re
from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from ..common.errors import InputError
from ..experiments.grid import MAX_POINTS

_NUMBER = re.compile(r"[-+]?([0-9]+(_[0-9]+)*\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]{1,3})?")
_DECIMAL_COMMA = re.compile(r"(?:^|[,:;\s])(0,[0-9]+)(?=$|[,:;\s])")
_SECONDS = {"s": 1, "m": 60, "h": 3600, "d": 86400}


def real(option: str, text: str) -> float:
    number = _decimal(option, text)
    if number and not float(number):
        raise InputError(f"{option} {text} is too small for a float64. Use 1e-300 or more.")
    return float(number)


def count(option: str, text: str) -> int:
    if "," in text:
        raise InputError(f"{option} takes one whole number, not {text!r}. Write 1e6 or 1_000_000.")
    number = _decimal(option, text)
    if number != number.to_integral_value():
        raise InputError(f"{option} takes a whole number, such as 1000 or 1e6, not {text!r}.")
    return int(number)


def duration(option: str, text: str) -> float:
    match = re.fullmatch(r"(.*?)\s*([smhd]?)", text.strip().lower(), re.DOTALL)
    if not match or not _NUMBER.fullmatch(match[1]):
        raise InputError(f"{option} takes a time such as 90, 90s, 10m or 2h, not {text!r}.")
    return real(option, match[1]) * _SECONDS[match[2] or "s"]


def reals(option: str, texts: Sequence[str]) -> list[float]:
    for text in texts:
        if match := _DECIMAL_COMMA.search(text):
            raise InputError(
                f"{option} {text} looks like a decimal comma, but commas part the values of a "
                f"list. Write {match[1].replace(',', '.')} with a point."
            )
    values = [v for item in _items(texts) for v in _range(option, item) or [real(option, item)]]
    return list(dict.fromkeys(values))


def counts(option: str, texts: Sequence[str]) -> list[int]:
    """The values of a range are rounded."""
    values = [v for item in _items(texts) for v in _range(option, item) or [count(option, item)]]
    return list(dict.fromkeys(map(round, values)))


def names(texts: Sequence[str]) -> list[str]:
    return _items(texts)


def _items(texts: Sequence[str]) -> list[str]:
    return [item.strip() for text in texts for item in text.strip().removesuffix(",").split(",")]


def _decimal(option: str, text: str) -> Decimal:
    if not _NUMBER.fullmatch(text.strip()) or len(text) > 100 or abs(Decimal(text)) > 10**300:
        hint = " Use a decimal point, not a comma." if re.fullmatch(r"\d+,\d+", text) else ""
        raise InputError(f"{option} takes a number, such as 0.05 or 1e-3, not {text!r}.{hint}")
    return Decimal(text)


def _range(option: str, text: str) -> list[float] | None:
    """START:STOP:COUNT or log:START:STOP:COUNT, or None for a single value."""
    if ":" not in text:
        return None
    is_log = text.lower().startswith("log:")
    parts = text.split(":")[is_log:]
    if len(parts) != 3 or not re.fullmatch(r"[0-9_]+(e[0-9]+)?", parts[2].strip()):
        raise InputError(
            f"{option} {text} is not a range. Write START:STOP:COUNT, with the number of values "
            "last, as in 0.01:0.4:20 or log:1e-6:1e-1:6."
        )
    start, stop, size = real(option, parts[0]), real(option, parts[1]), count(option, parts[2])
    if not (1 if start == stop else 2) <= size <= MAX_POINTS:
        raise InputError(
            f"{option} {text} asks for {size:,} values, but a range has from 2 to {MAX_POINTS:,}, "
            "which is the limit of a grid. Change its last number."
        )
    if is_log and min(start, stop) <= 0:
        raise InputError(f"{option} {text}: a log range needs ends above 0. Raise them.")
    values = (np.geomspace if is_log else np.linspace)(start, stop, size)
    # Rounded, so that 0.3 from a range is the same point as 0.3 typed, and is not run again.
    return [start, *(float(f"{value:.13g}") for value in values[1:-1]), stop]
