"""Confidence intervals that allow for bursts. docs/statistics.md has the method and its coverage.

Errors in a burst are not independent, but trajectories are. Their scatter gives the design effect,
the count's variance over the binomial variance, and the interval is Clopper and Pearson's on the
count divided by it.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ..common.arrays import Floats
from ..common.checks import real_number
from ..experiments.grid import MAX_POINTS
from ..experiments.point import Experiment
from ..experiments.rates import RATES

DEFAULT_CONFIDENCE = 0.95
_PRIOR_CLUSTERS = 2  # how many unseen clusters of the model's size are weighed against the data


@dataclass(frozen=True, eq=False)
class Estimates:
    """Each is indexed [..., rate]."""

    value: Floats
    low: Floats
    high: Floats


def checked_confidence(confidence: float) -> float:
    return real_number("confidence", confidence, 0, 1, "()")


def estimate(experiment: Experiment, runs: ArrayLike, sums: Floats, confidence: float) -> Estimates:
    """From sums[..., sum], each pooled over a number runs[...] of the experiment's runs."""
    runs = np.asarray(runs, np.float64)[..., None]
    counts, squares = sums[..., : len(RATES)], sums[..., len(RATES) :]
    per_block, layout = experiment.trials / experiment.blocks, experiment.layout
    trials = runs * experiment.trials
    value = counts / trials

    trajectories = runs * layout.trajectories
    scatter = np.maximum(squares - (value * per_block) ** 2 * runs * layout.squared_blocks, 0)
    scatter *= trajectories / np.maximum(trajectories - 1, 1)
    binomial = counts * (1 - value) * (trajectories > 1)
    # With few errors their scatter says little, and the model's clusters dominate the mean.
    cluster = cluster_sizes(experiment)
    prior = _PRIOR_CLUSTERS * cluster
    effect = (scatter + prior * cluster) / (binomial + prior)
    if experiment.point.channel.model.correlation >= 0:
        effect = np.maximum(effect, 1)
    # The scatter of a few trajectories is itself uncertain: widen as Student's t does, though not
    # past the model's figure.
    effect = np.maximum(effect, np.minimum(effect * _student(trajectories, confidence), cluster))

    low, high = clopper_pearson(counts / effect, trials / effect, confidence)
    return Estimates(value, np.minimum(low, value), np.maximum(high, value))


def clopper_pearson(errors: Floats, trials: Floats, confidence: float) -> tuple[Floats, Floats]:
    """The exact binomial interval, which the beta distribution extends to fractional counts."""
    from scipy.special import betainccinv, betaincinv

    tail, others = (1 - confidence) / 2, trials - errors
    low = np.where(errors > 0, betaincinv(errors, others + 1, tail), 0.0)
    high = np.where(others > 0, betainccinv(errors + 1, others, tail), 1.0)
    return low, high


@lru_cache(MAX_POINTS)
def cluster_sizes(experiment: Experiment) -> Floats:
    """For each counter, roughly how much one burst adds to it; on the high side, if anything."""
    from scipy.special import bdtrc

    point, layout = experiment.point, experiment.layout
    code, model = point.code, point.channel.model
    worst, best = model.error.max(), model.error.min()
    # The bits that a state lasts, as seen from one of them, within one trajectory.
    memory = abs(model.correlation)
    longest = layout.most_frames * layout.frame_bits
    span = min((1 + memory) / (1 - memory), longest) if memory < 1 else longest
    bits = 1 + (span - 1) * (worst - best)

    touched = min(span, point.depth + (span - 1) / code.length, layout.most_frames * point.depth)
    radius = (code.distance - 1) // 2 if point.decoder in ("bounded", "complete") else 0
    failing = bdtrc(radius, code.length, worst) if worst < 0.5 else 1.0
    blocks = 1 + (touched - 1) * failing
    # A failed block keeps the channel's errors, and may gain up to a codeword's worth.
    kept = min(bits, blocks * code.length * worst)
    wrong = min(
        kept + blocks * max(code.distance, code.length * model.mean_error), blocks * code.length
    )
    in_message = max(blocks, wrong * code.dimension / code.length)
    return np.array([bits, wrong, in_message, blocks, blocks, blocks])


def _student(samples: Floats, confidence: float) -> Floats:
    """How much larger a variance must be taken for having been estimated: (t / z)^2."""
    from scipy.special import ndtri, stdtrit

    tail = (1 - confidence) / 2
    return np.where(
        samples > 1, (stdtrit(np.maximum(samples - 1, 1), tail) / ndtri(tail)) ** 2, np.inf
    )
