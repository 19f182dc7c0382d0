"""What a backend does: runs in, integer counts out."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from ..common.arrays import Integers
from ..experiments.point import Experiment


@dataclass(frozen=True, eq=False)
class Task:
    """The same range of trajectories from the runs of one experiment under several seeds."""

    experiment: Experiment
    seeds: Integers
    trajectories: range

    @classmethod
    def whole(cls, experiment: Experiment, seeds: Integers) -> "Task":
        return cls(experiment, seeds, range(experiment.layout.trajectories))

    @property
    def steps(self) -> int:
        return len(self.seeds) * len(self.trajectories) * self.experiment.trajectory_steps

    @property
    def share(self) -> float:
        """How much of each of its runs this is."""
        return len(self.trajectories) / self.experiment.layout.trajectories


class Backend(Protocol):
    name: str
    device: str
    grain: int  # the fewest steps that are worth a call

    def prepare(self, experiment: Experiment) -> None:
        """Compiles what the experiment needs, or raises BackendError."""

    def count(self, tasks: Sequence[Task]) -> list[Integers]:
        """For each task, sums[seed, sum] in the order of `SUM_NAMES`."""
