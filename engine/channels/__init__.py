"""Binary channels driven by chaotic maps."""

from dataclasses import fields

from .channel import Channel
from .gilbert_elliott import GilbertElliott
from .model import Model
from .pwl import Pwl
from .tent import Tent

__all__ = ["CHANNELS", "PARAMETERS", "Channel", "GilbertElliott", "Model", "Pwl", "Tent"]

CHANNELS: dict[str, type[Channel]] = {kind.name: kind for kind in (Tent, Pwl, GilbertElliott)}
PARAMETERS = tuple(dict.fromkeys(f.name for kind in CHANNELS.values() for f in fields(kind)))
