"""The runs still to do: hands them out as tasks, and books the counts that come back."""

from collections import deque
from collections.abc import Iterable, Sequence

import numpy as np

from ..backends.task import Task
from ..common.arrays import Integers
from ..experiments.point import Experiment
from ..results.series import Origin, Series, union
from ..stream.layout import GROUP
from .stop_rule import StopRule


class Account:
    """The seeds of one experiment."""

    def __init__(self, stored: Series, rule: StopRule) -> None:
        self.experiment = stored.experiment
        self.hit_max_seeds = False
        self.missing = 0  # runs of this stage that are not finished
        self.new_runs = 0
        self._rule = rule
        self._parts = [stored]  # changed only in single steps, so that Ctrl-C finds it whole
        self._goal = 0
        self._waiting = np.zeros(0, np.int64)  # seeds not yet handed out in full
        self._handed_out = 0  # trajectories of the first waiting seed
        self._pieces: dict[int, tuple[int, Integers, float]] = {}  # of long runs, by seed
        self._begin_stage(rule.seeds)

    @property
    def series(self) -> Series:
        """Every finished run, the stored ones included."""
        self._parts = [union(self._parts)]
        return self._parts[0]

    @property
    def asked_for(self) -> Series:
        return self.series.within(self._rule.first_seed, self._goal)

    @property
    def waiting_steps(self) -> int:
        trajectories = len(self._waiting) * self.experiment.layout.trajectories - self._handed_out
        return trajectories * self.experiment.trajectory_steps

    @property
    def mid_run(self) -> bool:
        return self._handed_out > 0

    def take(self, steps: int) -> Task:
        """Whole runs that cost about this much, or a piece of one that costs more."""
        whole = self.experiment.layout.trajectories
        affordable = max(steps // self.experiment.trajectory_steps // GROUP, 1) * GROUP
        if affordable >= whole and not self.mid_run:
            seeds, self._waiting = np.split(self._waiting, [affordable // whole])
            return Task.whole(self.experiment, seeds)
        piece = range(self._handed_out, min(self._handed_out + affordable, whole))
        task = Task(self.experiment, self._waiting[:1], piece)
        self._handed_out = piece.stop % whole
        self._waiting = self._waiting if self.mid_run else self._waiting[1:]
        return task

    def record(self, task: Task, sums: Integers, seconds: float, origin: Origin) -> None:
        whole = self.experiment.layout.trajectories
        if len(task.trajectories) < whole:
            seed = int(task.seeds[0])
            done, earlier, spent = self._pieces.pop(seed, (0, np.zeros_like(sums), 0.0))
            done, sums, seconds = done + len(task.trajectories), sums + earlier, seconds + spent
            if done < whole:
                self._pieces[seed] = done, sums, seconds
                return
        self._parts.append(Series.of(self.experiment, task.seeds, sums, seconds, origin))
        self.new_runs += len(task.seeds)
        self.missing -= len(task.seeds)
        if not self.missing:
            self._begin_stage(self._next_goal())

    def _begin_stage(self, goal: int) -> None:
        """Moves on through every stage that the stored runs already cover."""
        while goal > self._goal:
            self._goal = goal
            is_missing = np.ones(goal, np.bool_)
            is_missing[self.asked_for.seeds - self._rule.first_seed] = False
            self._waiting = self._rule.first_seed + np.flatnonzero(is_missing)
            self.missing = len(self._waiting)
            if not self.missing:
                goal = self._next_goal()

    def _next_goal(self) -> int:
        if not self._rule.has_target:
            return self._goal
        wanted = self._rule.seeds_wanted(self.asked_for)
        self.hit_max_seeds = wanted > self._goal == self._rule.max_seeds
        return min(wanted, self._rule.max_seeds)


class Plan:
    """Points take turns, so that a sweep that is cut short has something for each."""

    def __init__(self, experiments: Iterable[Experiment], stored: Sequence[Series], rule: StopRule):
        known = {series.experiment: series for series in stored}
        self.accounts = {
            experiment: Account(known.get(experiment, Series.empty(experiment)), rule)
            for experiment in experiments
        }
        self._turns = deque(account for account in self.accounts.values() if account.missing)
        self._returned: list[list[Task]] = []
        self.waiting_steps = sum(account.waiting_steps for account in self._turns)
        self.planned_bits = float(sum(map(_missing_bits, self._turns)))
        self.done_bits = 0.0

    @property
    def has_work(self) -> bool:
        return bool(self._turns or self._returned)

    def take(self, steps: int) -> list[Task]:
        """A batch of tasks that cost about this much."""
        if self._returned:
            return self._returned.pop()
        batch, left = [], steps
        while self._turns and left > steps // 16:
            account = self._turns[0]
            batch.append(account.take(left))
            left -= batch[-1].steps
            self.waiting_steps -= batch[-1].steps
            if not account.waiting_steps:
                self._turns.popleft()
            elif not account.mid_run:  # only finished runs are saved, so finish one first
                self._turns.rotate(-1)
        return batch

    def give_back(self, batch: list[Task]) -> None:
        self._returned.append(batch)

    def record(
        self, batch: list[Task], sums: list[Integers], seconds: float, origin: Origin
    ) -> None:
        steps = sum(task.steps for task in batch)
        for task, task_sums in zip(batch, sums, strict=True):
            account = self.accounts[task.experiment]
            was_waiting = account.waiting_steps
            account.record(task, task_sums, seconds * task.steps / steps, origin)
            self.done_bits += len(task.seeds) * task.share * task.experiment.bits
            if account.waiting_steps > was_waiting:  # a new stage has begun
                self._turns.append(account)
                self.waiting_steps += account.waiting_steps
                self.planned_bits += _missing_bits(account)


def _missing_bits(account: Account) -> int:
    return account.missing * account.experiment.bits
