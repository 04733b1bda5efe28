"""A dataset with its derived series. Like a dataset it never changes, so a failed change leaves no trace."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

import numpy as np

from ...data.notes import Note, announce, listed
from ..catalogue import Series
from ..dataset import Dataset
from ..ordered import OrderedRows
from ..track import Track
from .columns import DerivedColumn, RunJoiner, key_of
from .evaluation import BLOCK, Evaluation
from .following import Changed, ColumnUpdate, EarlierValues, SeenTrack, look_up, merged, until_next_row
from .operations import FIRST_ROWS, Operation, Spacing, operation_for
from .recipe import Recipe


@dataclass(frozen=True, eq=False)
class DerivedSeries:
    operation: Operation
    leader: str
    """The label of the series, itself not derived, whose rows it has."""
    columns: dict[int, DerivedColumn]
    """By the key of each of that series' runs."""
    probed: tuple[int, ...]
    """How many rows each source had received when their spacing was looked at."""


@dataclass(frozen=True, eq=False)
class Derivations:
    base: Dataset
    """The data without the derived series."""
    data: Dataset
    """The data with them."""
    recipes: tuple[Recipe, ...] = ()
    """Each comes after those of its sources."""
    derived: dict[str, DerivedSeries] = field(default_factory=dict)
    seen: dict[str, tuple[SeenTrack, str]] = field(default_factory=dict)
    """For each source that is not derived: its track, and the identity of what it is bound to."""
    joiner: RunJoiner | None = None

    @staticmethod
    def of(base: Dataset) -> "Derivations":
        return Derivations(base, base)

    def following(self, base: Dataset, *, is_kept: bool = False) -> "Derivations":
        """For a later state of the data. With `is_kept`, its rows cannot be refused, as a store's cannot."""
        if base is self.base:
            return self
        return Update(self, base, self.recipes, is_kept).result() if self.recipes else Derivations.of(base)

    def forgetting(self) -> "Derivations":
        """For data that has been replaced: all will be computed again."""
        return replace(self, seen={})

    def adding(self, recipe: Recipe, replaced: str | None = None) -> "Derivations":
        """With another series, perhaps in place of a derived one, whose dependents then follow it."""
        if recipe.label != replaced and (self.data.has(recipe.name) or self.data.has(recipe.label)):
            raise ValueError(f"There is already a series {recipe.label!r}. Choose another name.")
        if replaced is None:
            self.data.check_room(1)
            recipes = [*self.recipes, recipe]
        else:
            self._check_derived(replaced)
            if recipe.label != replaced:
                self.check_removable([replaced], "renamed")
            recipes = _in_order([recipe if old.label == replaced else old for old in self.recipes])
        base = self.base if self.recipes else self.base.refreshed(again=True)
        return Update(self, base, recipes, is_kept=False).result()

    def without(self, labels: Collection[str]) -> "Derivations":
        """Without some series, derived or not."""
        if not labels:
            return self
        self.check_removable(labels)
        plain = [self.base.find(label) for label in labels if label not in self.derived]
        base = self.base.without(plain) if plain else self.base
        recipes = [recipe for recipe in self.recipes if recipe.label not in labels]
        return Update(self, base, recipes, is_kept=False).result() if recipes else Derivations.of(base)

    def check_removable(self, labels: Collection[str], verb: str = "removed") -> None:
        for label in labels:
            reached = {label}
            for recipe in self.recipes:
                if not reached.isdisjoint(recipe.series):
                    reached.add(recipe.label)
            if left := [one.label for one in self.recipes if one.label in reached - set(labels)]:
                depend, them = ("depends", "that") if len(left) == 1 else ("depend", "those")
                raise ValueError(
                    f"{label!r} cannot be {verb}, because {listed(left)} {depend} on it. Remove {them} first."
                )

    def retained(self, max_rows: int | None, max_age: Fraction | None) -> "tuple[Derivations, Dataset]":
        """What to keep, and what to show. The rows that the windows of those shown look back on are kept."""
        shown = self.data.retained(max_rows, max_age)
        if shown is self.data or not self.recipes:
            return self if self.recipes else Derivations.of(shown), shown
        bound = {self.base.find(label).track for binding in self.base.bindings for label in binding.labels}
        used = {self.base.find(label).track for label in self.seen}
        tracks = list(self.base.tracks)
        for index in set(range(len(tracks))) - bound:
            tracks[index] = (
                self._with_context(index, shown.tracks[index]) if index in used else shown.tracks[index]
            )
        kept = self.following(replace(self.base, tracks=tuple(tracks)))
        return kept, kept.data.retained(max_rows, max_age)

    def _with_context(self, index: int, shown: Track) -> Track:
        track = self.base.tracks[index]
        if track.received <= FIRST_ROWS or not track.runs:
            return track
        rows = OrderedRows.of(track, [])
        first = rows.numbers_within(shown.extent).start if shown.extent else len(rows) - 1
        operations = [
            one.operation for one in self.derived.values() if self.base.find(one.leader).track == index
        ]
        for operation in operations:  # a centred window is computed again, and so is what is derived from it
            first = operation.affected(rows, range(first, first + 1)).start
        reach = [operation.needed(rows, range(first, first + 1)).start for operation in operations]
        start = max(min([first, *reach]) - 1, 0)
        return track.retained(None, track.axis.position(rows[start : start + 1].x()[0]))

    def _check_derived(self, label: str) -> None:
        if label not in self.derived:
            raise ValueError(f"There is no derived series {label!r}.")


def _in_order(recipes: list[Recipe]) -> list[Recipe]:
    ordered: list[Recipe] = []
    while recipes:
        waiting = {recipe.label for recipe in recipes}
        ready = next((recipe for recipe in recipes if waiting.isdisjoint(recipe.series)), None)
        if ready is None:
            raise ValueError(
                f"{recipes[0].label!r} cannot be derived from itself, or from what depends on it."
            )
        ordered.append(ready)
        recipes = [recipe for recipe in recipes if recipe is not ready]
    return ordered


class Update:
    """Works out the next `Derivations`, one recipe after the other."""

    def __init__(self, earlier: Derivations, base: Dataset, recipes: Sequence[Recipe], is_kept: bool) -> None:
        self._earlier, self._base, self._recipes, self._is_kept = earlier, base, tuple(recipes), is_kept
        self._derived: dict[str, DerivedSeries] = {}
        self._seen: dict[str, tuple[SeenTrack, str]] = {}
        self._changed: dict[str, Changed] = {}
        self._joiner = RunJoiner(earlier.joiner)
        self._notes: list[Note] = []

    def result(self) -> Derivations:
        for recipe in self._recipes:
            if self._base.has(recipe.label):
                raise ValueError(
                    f"{recipe.label!r} is a derived series. Remove it, or name the new one otherwise."
                )
            for label in recipe.series:
                if label not in self._changed:
                    self._look_at(label)
            self._derived[recipe.label] = self._derive(recipe)
        data = self._joined()
        announce(self._notes)
        return Derivations(self._base, data, self._recipes, self._derived, self._seen, self._joiner)

    def _look_at(self, label: str) -> None:
        track = self._base.tracks[self._base.find(label).track]
        identities = zip(self._base.bindings, self._base.identities, strict=True)
        identity = next((identity for binding, identity in identities if label in binding.labels), "")
        before, was = self._earlier.seen.get(label, (None, None))
        seen, changed = before.following(track) if before and was == identity else (None, None)
        self._seen[label] = SeenTrack.of(track) if seen is None or changed is None else seen, identity
        self._changed[label] = changed

    def _derive(self, recipe: Recipe) -> DerivedSeries:
        before = self._earlier.derived.get(recipe.label)
        is_following = before is not None and before.operation.recipe is recipe
        data = self._joined() if any(label in self._derived for label in recipe.series) else self._base
        first = recipe.series[0]
        leader = self._derived[first].leader if first in self._derived else first
        track = self._base.tracks[self._base.find(leader).track]
        is_bound = any(not binding.labels.keys().isdisjoint(self._seen) for binding in self._base.bindings)
        must_go_on = is_following and (self._is_kept or is_bound)

        operation, probed = self._operation(data, recipe, before if is_following else None, must_go_on)
        goes_on = before is not None and operation is before.operation
        if operation.note and not (is_following and before and before.operation.note):
            self._notes.append(operation.note)
        evaluation = Evaluation(data, operation)
        outdated = self._outdated(data, evaluation, leader) if goes_on else None
        if before is None or outdated is None:
            earlier, columns, outdated = None, {}, merged([range(len(track))])
        else:
            earlier, columns = EarlierValues(self._earlier.data, recipe.label), before.columns
        update = ColumnUpdate(track, outdated, columns, earlier)
        for numbers in outdated:
            try:
                evaluation.run(numbers, update.take, _total_before(evaluation, numbers, earlier))
            except ValueError as error:
                if not must_go_on:
                    raise
                self._notes.append(Note("left out", f"{error} The new rows have no value.", (recipe.label,)))
                for block in (numbers[start : start + BLOCK] for start in range(0, len(numbers), BLOCK)):
                    update.take(block, np.full(len(block), np.nan))

        spans = [evaluation.rows[numbers.start : numbers.stop].extent for numbers in outdated]
        self._changed[recipe.label] = spans if earlier else None
        return DerivedSeries(operation, leader, update.finish(), probed)

    def _operation(
        self, data: Dataset, recipe: Recipe, before: DerivedSeries | None, must_go_on: bool
    ) -> tuple[Operation, tuple[int, ...]]:
        """The spacing is looked at with each of a stream's first rows, and then when they have doubled."""
        tracks = [data.tracks[data.find(label).track] for label in recipe.series]
        axis, received = tracks[0].axis, tuple(track.received for track in tracks)
        if before is None or (before.operation.axis.kind, before.operation.axis.unit) != (
            axis.kind,
            axis.unit,
        ):
            return operation_for(recipe, axis, Spacing.of(data, recipe)), received
        grown = [then for then, now in zip(before.probed, received, strict=True) if now > then]
        is_young = any(then < FIRST_ROWS for then in grown)
        if not is_young and all(
            now < 2 * max(then, 1) for then, now in zip(before.probed, received, strict=True)
        ):
            return before.operation, before.probed
        spacing, known = Spacing.of(data, recipe), before.operation.spacing
        if spacing == known or (spacing.is_near(known) and not (is_young and before.probed[0] < FIRST_ROWS)):
            return before.operation, received
        try:
            return operation_for(recipe, axis, spacing), received
        except ValueError as error:
            if not must_go_on:
                raise
            self._notes.append(Note("guess", f"{error} {recipe.label!r} keeps its earlier rate."))
            return before.operation, received

    def _outdated(self, data: Dataset, evaluation: Evaluation, leader: str) -> list[range] | None:
        """The rows to compute. None stands for all."""
        rows, operation, found = evaluation.rows, evaluation.operation, []
        index, extent = self._base.find(leader).track, self._base.extent
        for source in map(data.find, operation.recipe.series):
            if (spans := self._changed[source.label]) is None:
                return None
            for span in spans:
                if source.track != index and extent:
                    span = until_next_row(data.tracks[source.track], span, extent[1])
                if numbers := rows.numbers_within(span):
                    found.append(operation.affected(rows, numbers))
        floor = self._earlier.seen[leader][0].floor
        # What comes too late to have its neighbours gets no value, and spoils none.
        least = 0 if floor is None or not operation.before else rows.numbers_within((floor, floor)).stop
        return merged(range(max(numbers.start, least), numbers.stop) for numbers in found)

    def _joined(self) -> Dataset:
        """The data with the series that have been derived so far."""
        base, series, tracks = self._base, list(self._base.series), list(self._base.tracks)
        on_track: dict[int, list[DerivedSeries]] = defaultdict(list)
        for label, derived in self._derived.items():
            index, recipe = base.find(derived.leader).track, derived.operation.recipe
            column = len(base.members(index)) + len(on_track[index])
            series.append(Series(recipe.name, label, index, column, recipe.unit))
            on_track[index].append(derived)
        for index, members in on_track.items():
            runs = [
                joined
                for run in tracks[index].runs
                for joined in self._joiner.join(run, [member.columns[key_of(run)] for member in members])
            ]
            tracks[index] = self._with_revisions(replace(tracks[index], runs=tuple(runs)), members)
        return replace(base, series=tuple(series), tracks=tuple(tracks), derived=frozenset(self._derived))

    def _with_revisions(self, track: Track, members: list[DerivedSeries]) -> Track:
        """The track, knowing which of the values that it had before have changed."""
        old = self._earlier.data
        labels = [label for member in members if old.has(label := member.operation.recipe.label)]
        if not labels:
            return track
        before = old.tracks[old.find(labels[0]).track]
        if before.extent is None:
            return track
        changes = [self._changed[label] for label in labels]
        starts = [start for spans in changes for start, _ in ([before.extent] if spans is None else spans)]
        track = replace(track, revisions=before.revisions or track.revisions)
        return track.revised(min(starts)) if starts and min(starts) <= before.extent[1] else track


def _total_before(evaluation: Evaluation, numbers: range, earlier: EarlierValues | None) -> float:
    if not (evaluation.operation.is_running_total and earlier and numbers.start):
        return 0.0
    return float(look_up(earlier.rows(), evaluation.rows[numbers.start - 1 : numbers.start])[0])
