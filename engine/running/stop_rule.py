"""How many seeds a point gets."""

import math
from dataclasses import dataclass
from statistics import NormalDist

from ..common.checks import real_number, whole_number
from ..common.errors import InputError
from ..exact import exact_rate
from ..experiments.point import MAX_SEED, Experiment
from ..experiments.rates import BLER
from ..results.intervals import checked_confidence, estimate
from ..results.series import MAX_RUNS, Series

DEFAULT_MAX_SEEDS = 10_000


@dataclass(frozen=True)
class StopRule:
    """Seeds are added in stages, each sized from all the runs before it and nothing else.

    So the seeds used do not depend on timing, on the machine, or on what a file already held.
    """

    first_seed: int
    seeds: int
    max_seeds: int
    min_errors: int | None
    precision: float | None
    confidence: float

    @classmethod
    def checked(
        cls,
        first_seed: int,
        seeds: int,
        max_seeds: int | None,
        min_errors: int | None,
        precision: float | None,
        confidence: float,
    ) -> "StopRule":
        seeds = whole_number("seeds", seeds, 1, MAX_RUNS)
        if min_errors is not None:
            min_errors = whole_number("min_errors", min_errors, 1, 10**15)
        if precision is not None:
            precision = real_number("precision", precision, 1e-9, 1)
        if max_seeds is None:
            max_seeds = max(seeds, DEFAULT_MAX_SEEDS)
        elif (max_seeds := whole_number("max_seeds", max_seeds, 1, MAX_RUNS)) < seeds:
            raise InputError(
                f"max_seeds = {max_seeds} is less than seeds = {seeds}, which every point gets. "
                "Raise the one or lower the other."
            )
        if min_errors is None and precision is None:
            max_seeds = seeds
        first_seed = whole_number("first_seed", first_seed, 0, MAX_SEED - max_seeds)
        confidence = checked_confidence(confidence)
        return cls(first_seed, seeds, max_seeds, min_errors, precision, confidence)

    @property
    def has_target(self) -> bool:
        return self.min_errors is not None or self.precision is not None

    def seeds_wanted(self, done: Series) -> int:
        """After a whole stage: as many as it has if the target is met, or else more."""
        totals, growth = done.totals, 0.0
        if self.min_errors is not None:
            growth = self.min_errors / max(totals[BLER], 0.5)
        if self.precision is not None:
            found = estimate(done.experiment, len(done), totals, self.confidence)
            half_width = (found.high[BLER] - found.low[BLER]) / 2
            allowed = self.precision * found.value[BLER]
            growth = max(growth, (half_width / allowed) ** 2 if allowed else math.inf)
        if growth <= 1:
            return len(done)
        # At most double, since a forecast from few errors is rough; at least 3%, to bound stages.
        return math.ceil(len(done) * min(max(growth, 1.03), 2))

    def out_of_reach(self, experiment: Experiment) -> bool:
        """Whether theory expects too few block errors from the most seeds allowed."""
        if not self.has_target or (bler := exact_rate(experiment.point, "bler")) is None:
            return False
        needed: float = self.min_errors or 0
        if self.precision is not None:
            z = NormalDist().inv_cdf((1 - self.confidence) / 2)
            needed = max(needed, (1 - bler) * (z / self.precision) ** 2)
        return bler * experiment.blocks * self.max_seeds < needed
