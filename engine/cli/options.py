"""The options that several commands share, and what they mean to the library."""

import inspect
from collections.abc import Callable, Mapping
from inspect import Parameter
from typing import Annotated, Any

from typer import Argument, Option

from ..channels import CHANNELS, PARAMETERS, Channel
from ..common.errors import InputError
from ..experiments.grid import STUDY_CHANNELS, channel_grid, option_name
from . import parsing


def one(name: str, metavar: str, text: str) -> Any:
    return Option(name, metavar=metavar, help=text, show_default=False)


Many = list[str] | None
Text = str | None

# The options that name points, as (metavar, help). Each may be given more than once.
_POINT_OPTIONS = {
    "code": (
        "SPEC",
        "hamming:N,K, secded:N,K, bch:N,K, golay:N,K, repetition:N, parity:N, uncoded:N, "
        "cyclic:N,0xPOLY, a parity-check matrix file, or generator:FILE. Default: hamming:7,4.",
    ),
    "decoder": ("NAME", "bounded (default), complete, detect or matched."),
    "depth": ("LIST", "Interleaver depth, 1 (default) to 256."),
    "channel": ("NAME", f"One of {', '.join(CHANNELS)}."),
    "p": ("LIST", "Bit error probability (tent, pwl)."),
    "p2": ("LIST", "P(no error after an error); bursts last 1/p2 bits (pwl)."),
    "to_bad": ("LIST", "Chance per bit of turning bad (gilbert-elliott)."),
    "to_good": ("LIST", "Chance per bit of turning good again."),
    "p_good": ("LIST", "Error probability when good. Default: 0."),
    "p_bad": ("LIST", "Error probability when bad. Default: 0.5."),
}

Blocks = Annotated[Text, one("--blocks", "N", "Blocks per run. Default: 1e6.")]
X0 = Annotated[Text, one("--x0", "X", "Centre of the initial values. Default: 0.333333.")]
Jitter = Annotated[Text, one("--jitter", "W", "Width of their window, up to 1 (default).")]
Confidence = Annotated[Text, one("--confidence", "C", "Level of the intervals. Default: 0.95.")]
Gpu = Annotated[bool, Option("--gpu", help="Use the GPUs, or else say why and use the CPU.")]
Backend = Annotated[Text, one("--backend", "NAME", "auto (default), cuda, native or numpy.")]
Threads = Annotated[Text, one("--threads", "N", "CPU threads. Default: all.")]

File = Annotated[str, Argument(metavar="FILE", help="A results file.", show_default=False)]
Format = Annotated[str, one("--format", "NAME", "table (default), csv or json.")]
Rate = Annotated[
    str,
    one(
        "--rate",
        "NAME",
        "The rate to show: raw_ber, coded_ber, ber, bler (default), message_bler or "
        "undetected_bler. CSV and JSON hold them all.",
    ),
]

_PARSERS: dict[str, Callable[[str, Any], Any]] = {
    **dict.fromkeys(
        ("blocks", "seeds", "seed", "first_seed", "min_errors", "max_seeds", "threads"),
        parsing.count,
    ),
    **dict.fromkeys(("x0", "jitter", "precision", "confidence"), parsing.real),
    **dict.fromkeys(("backend", "scheduler", "gpu"), lambda _, value: value),
    "time_limit": parsing.duration,
    "devices": parsing.counts,
}
_ONE_POINT_DEFAULTS = {"p": [0.1], "p2": [0.2]}


def with_point_options(command: Callable[..., None]) -> Callable[..., None]:
    """Adds those options to the signature that Typer reads. `grid` or `one_point` parses them."""
    own = inspect.signature(command).parameters
    shared = [
        Parameter(
            name,
            Parameter.KEYWORD_ONLY,
            default=None,
            annotation=Annotated[Many, one(option_name(name), *text)],
        )
        for name, text in _POINT_OPTIONS.items()
        if not (name == "code" and "spec" in own)
    ]
    parameters = shared + [each.replace(kind=Parameter.KEYWORD_ONLY) for each in own.values()]

    def run(**given: Any) -> None:
        command(**{name: given[name] for name in own})

    run.__name__, run.__doc__ = command.__name__, command.__doc__
    run.__annotations__ = {each.name: each.annotation for each in parameters}
    run.__dict__["__signature__"] = inspect.Signature(parameters)
    return run


def settings(given: Mapping[str, Any]) -> dict[str, Any]:
    """The library's arguments for the options that were given; it holds the defaults."""
    return {
        name: parse(option_name(name), given[name])
        for name, parse in _PARSERS.items()
        if given.get(name) not in (None, (), [])
    }


def grid(given: Mapping[str, Any]) -> dict[str, Any]:
    names = parsing.names(given["channel"] or STUDY_CHANNELS)
    return _coding(given) | {"channels": channel_grid(names, _channel_values(given))}


def one_point(given: Mapping[str, Any]) -> dict[str, Any]:
    """`channel`, and `code`, `decoder` and `depth` if given. Parameters can imply the channel."""
    values = _channel_values(given)
    names = parsing.names(given["channel"] or []) or [_implied_channel(values)]
    channels: list[Channel] = channel_grid(names, values, _ONE_POINT_DEFAULTS)
    axes = _coding(given) | {"channels": channels}
    if several := [name for name, choices in axes.items() if len(choices) > 1]:
        raise InputError(f"This command shows one point, but got several {several[0]}. Give one.")
    return {name.removesuffix("s"): choices[0] for name, choices in axes.items()}


def _coding(given: Mapping[str, Any]) -> dict[str, Any]:
    axes = {
        "codes": list(given.get("code") or []),
        "decoders": parsing.names(given["decoder"] or []),
        "depths": parsing.counts("--depth", given["depth"] or []),
    }
    return {name: values for name, values in axes.items() if values}


def _channel_values(given: Mapping[str, Any]) -> dict[str, list[float]]:
    return {
        name: parsing.reals(option_name(name), given[name]) for name in PARAMETERS if given[name]
    }


def _implied_channel(values: Mapping[str, object]) -> str:
    """The first channel that takes the most of these parameters."""
    return max(CHANNELS, key=lambda name: len(values.keys() & CHANNELS[name].example().parameters))
