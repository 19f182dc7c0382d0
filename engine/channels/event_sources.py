"""The structs in kernels/ that make a model's events. A simpler model has a quicker one."""

from dataclasses import dataclass

from .channel import Channel
from .gilbert_elliott import GilbertElliott
from .markov import Markov
from .model import Model
from .pam4 import Pam4
from .tent import Tent


@dataclass(frozen=True)
class EventSource:
    struct: str
    header: str
    sample_kind: type[Channel]  # whose example puts it to the test
    has_memory: bool = True
    step_bits: int = 1


_MEMORYLESS = EventSource("Memoryless", "models.h", Tent, has_memory=False)
_TWO_STATES = EventSource("TwoStates", "models.h", GilbertElliott)
_CHAIN = EventSource("Chain", "models.h", Markov)
_PAIR_CHAIN = EventSource("PairChain", "pair_chain.h", Pam4, step_bits=2)


def event_source(model: Model) -> EventSource:
    if model.step_bits == _PAIR_CHAIN.step_bits:
        return _PAIR_CHAIN
    return {1: _MEMORYLESS, 2: _TWO_STATES}.get(model.states, _CHAIN)
