"""Every kind of channel, and the columns that describe one in a row."""

from collections.abc import Iterable
from functools import cache

from ..common.checks import known_name
from .channel import Channel, Parameter
from .gilbert_elliott import GilbertElliott
from .pwl import Pwl
from .tent import Tent

CHANNELS: dict[str, type[Channel]] = {kind.name: kind for kind in (Tent, Pwl, GilbertElliott)}


def kind_named(name: object) -> type[Channel]:
    aliases = {alias: kind.name for kind in CHANNELS.values() for alias in kind.aliases}
    return CHANNELS[known_name("channel", name, CHANNELS, aliases)]


@cache
def all_parameters() -> dict[str, Parameter]:
    return {name: each for kind in CHANNELS.values() for name, each in kind.described().items()}


def channel_cells(channel: Channel) -> dict[str, str | float | None]:
    """Rows all have the same columns, so the parameters of other kinds are null."""
    return {
        "channel": channel.name,
        **dict.fromkeys(all_parameters()),
        **channel.parameters,
        "mean_p": channel.mean_error,
    }


def channel_columns(columns: Iterable[str]) -> list[str]:
    """Those of a row's columns that are parameters of a channel."""
    return [name for name in columns if name in all_parameters()]
