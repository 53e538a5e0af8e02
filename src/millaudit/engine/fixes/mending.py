"""One set of changes for each machine: its failures are mended in turn, each judged on the whole machine."""

import gc
from dataclasses import dataclass, field

import numpy as np

from millaudit.common.arrays import Rows, Truths
from millaudit.engine.fixes.choosing import Chooser, Past
from millaudit.engine.fixes.standing import Change, Standing
from millaudit.engine.train.roles import drive_of
from millaudit.engine.verdicts import FAIL, WARN
from millaudit.schema.kinds import KINDS

_ROUNDS = 16
_MANY = 3000  # assets
_FOLLOWING = 3  # how far a change may spread from part to part
_TRIES = 3  # candidates of an asset that the rest of its machine may refuse
# What a machine must do settles its drive, and the two settle the parts that carry them.
_TURNS = {"load": 0, "source": 1, "transmission": 2, "mounted": 3}


def turn(kind: str) -> tuple[int, float]:
    drive = drive_of(KINDS[kind])
    return _TURNS[drive.role], np.inf if drive.order is None else drive.order


@dataclass
class Mender:
    installed: Standing
    made: list[tuple[int, Change]] = field(default_factory=list)  # each with its round

    def __post_init__(self) -> None:
        self.now, count = self.installed, len(self.installed.machines)
        self.tries = np.zeros(count, dtype=np.intp)
        self.one_by_one = np.zeros(count, dtype=bool)  # by machine
        self.past = Past(self.installed)

    def _goals(self, work: Standing, status: int) -> dict[str, Truths]:
        """By kind, the checks that a fix is still wanted for."""
        goals = {}
        for kind in sorted(work.status, key=turn):
            offered = np.array([[bool(rule.remedies)] for rule in work.rules(kind)])
            wanting = (work.status[kind] == status) & (work.status_in(self.installed, kind) == status)
            goals[kind] = offered & wanting & (self.tries[work.ids[work.positions(kind)]] < _TRIES)
        return goals

    def _proposed(self, work: Standing, status: int) -> list[Change]:
        """In each machine, a change for each asset of the first kind that has one to offer."""
        changes, busy = list[Change](), np.zeros(len(self.tries), dtype=bool)
        for kind, goals in self._goals(work, status).items():
            ids, machines = work.ids[work.positions(kind)], work.machines[work.positions(kind)]
            if not len(rows := np.flatnonzero(goals.any(axis=0) & ~busy[machines])):
                continue
            first = np.isin(rows, rows[np.unique(machines[rows], return_index=True)[1]])
            rows = rows[first | ~self.one_by_one[machines[rows]]]
            chosen = Chooser(work, kind, rows, goals[:, rows], self.past).choose()
            owners = np.concatenate([np.zeros(0, np.intp), *(change.owners for change in chosen)])
            self.tries[np.setdiff1d(ids[rows], owners)] = _TRIES
            busy[work.machines_of(chosen)] = True
            changes += chosen
        return changes

    def _followed(self, trial: Standing) -> list[Change]:
        """In each machine, changes that bring back the first kind of part that was harmed."""
        changes, busy, harmed = list[Change](), np.zeros(len(self.tries), dtype=bool), trial.harmed(self.now)
        for kind in sorted(harmed, key=turn):
            if len(rows := np.flatnonzero(harmed[kind].any(axis=0) & ~busy[trial.machines[trial.positions(kind)]])):
                sound = trial.status_in(self.now, kind)[:, rows]
                chosen = Chooser(trial, kind, rows, harmed[kind][:, rows], self.past, sound).choose()
                busy[trial.machines_of(chosen)] = True
                changes += chosen
        return changes

    def _spoilt(self, trial: Standing, proposed: list[Change], status: int) -> Truths:
        """By machine: whether a part is left harmed, or a change does not mend what it was chosen for after all."""
        spoilt = np.zeros(len(self.tries), dtype=bool)
        spoilt[trial.machines_with(trial.harmed(self.now))] = True
        for change in proposed:
            kind = self.now.resolved.kinds[change.owners[0]]
            before, after = (
                (of.status[kind][:, of.resolved.rows[of.local(change.owners)]] == status).sum(axis=0)
                for of in (self.now, trial)
            )
            spoilt[self.now.machines[change.owners[after >= before]]] = True
        return spoilt

    def _refuse(self, proposed: list[Change], spoilt: Truths) -> None:
        """Where several changes were tried together, each is tried alone; one that was alone gives way to the next."""
        machines = self.now.machines
        together = np.bincount(self.now.machines_of(proposed), minlength=len(spoilt)) > 1
        self.one_by_one |= spoilt & together
        for change in proposed:
            alone = change.only((spoilt & ~together)[machines[change.owners]])
            self.past.refuse(alone)
            self.tries[alone.owners] += 1

    def _round(self, work: Standing, number: int, proposed: list[Change], status: int) -> Standing:
        """Gives the machines in hand with the changes that were kept."""
        trial, changes = work.after(proposed), list(proposed)
        # Advice is no reason to change other parts.
        for _ in range(_FOLLOWING if status == FAIL else 0):
            if not len(harmed := trial.machines_with(trial.harmed(self.now))):
                break
            if not (following := self._followed(some := trial.only(harmed))):
                break
            followed, changes = some.after(following), changes + following
            trial = followed if some is trial else trial.taking(followed, following)
        spoilt = self._spoilt(trial, proposed, status)
        if spoilt.any():
            self._refuse(proposed, spoilt)
            changes = [change.only(~spoilt[self.now.machines[change.owners]]) for change in changes]
            changes = [change for change in changes if len(change.owners)]
            trial = work.taking(trial, changes)
        self.now = trial if work is self.now else self.now.taking(trial, changes)
        self.past.note(changes)
        self.made += [(number, change) for change in changes]
        return trial

    def _changed(self) -> Rows:
        return np.concatenate([np.zeros(0, np.intp), *(change.targets for _, change in self.made)])

    def mend(self) -> "Mender":
        for first, status in ((0, FAIL), (_ROUNDS, WARN)):
            self.tries[:] = 0
            self.tries[self._changed()] = _TRIES
            work = self.now
            for number in range(first, first + _ROUNDS):
                if not len(waiting := work.machines_with(self._goals(work, status))):
                    break
                work = work.only(waiting)
                proposed = self._proposed(work, status)
                if status == WARN:
                    proposed = self._apart_from_failures(proposed)
                if proposed:
                    work = self._round(work, number, proposed, status)
                if len(work.ids) > _MANY:
                    # The trials' inventories refer to themselves, and their arrays do not prompt a collection.
                    gc.collect()
        return self

    def _apart_from_failures(self, proposed: list[Change]) -> list[Change]:
        """A part that mends a failure is not changed again for a warning."""
        kept = []
        for change in proposed:
            again = np.isin(change.targets, self._changed())
            self.tries[change.owners[again]] = _TRIES
            kept += [] if again.all() else [change.only(~again)]
        return kept
