"""From a trace to an answer: describe it, replay codes on it, fit a model to it; or draw one."""

from .describing import describe
from .drawing import draw
from .fitting import fit
from .replaying import replay

__all__ = ["describe", "draw", "fit", "replay"]
