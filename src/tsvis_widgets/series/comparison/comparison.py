"""All of `compare` that needs no widget: finished runs, runs that are still going, and the results."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...data import one_of
from ...data.arrays import Reals
from ...data.checks import suggest
from ...data.table import unique_labels
from .alignment import ALIGNMENTS
from .analysis import Analysis, JudgedRun
from .runs import MOST_POINTS, RunGrid, SampledRun, choose_step, index_of
from .scoring import Flag, block_means
from .taking import NewRows, Taken, new_rows, sampled

PHASES = 10
"""A run's record on the map has each series' mean in this many parts of the common axis."""


@dataclass(frozen=True, eq=False)
class GoingRun:
    """Its rows are kept as they came, so that it is resampled as if they had all come at once."""

    x: NDArray[Any]
    values: Reals
    judged: JudgedRun


@dataclass(frozen=True, eq=False)
class Comparison:
    """It never changes. Each change makes a new one, so a refused change leaves nothing behind."""

    taken: Taken
    """With the finished runs."""
    analysis: Analysis
    reference: tuple[Hashable, ...] | None
    going: dict[Hashable, GoingRun] = field(default_factory=dict)
    flags: dict[Hashable, Flag] = field(default_factory=dict)
    """A flag stays, whatever is learnt later."""

    @staticmethod
    def of(taken: Taken, align: str, reference: Any = None) -> "Comparison":
        names = None if reference is None else tuple(find_runs([run.name for run in taken.runs], reference))
        analysis = Analysis(
            taken.grid, taken.runs, one_of("align", align, ALIGNMENTS), None if names is None else set(names)
        )
        return Comparison(taken, analysis, names)

    @property
    def grid(self) -> RunGrid:
        return self.taken.grid

    @cached_property
    def runs(self) -> list[JudgedRun]:
        """In the order in which they were given, and then those that are still going."""
        return [*self.analysis.runs, *(run.judged for run in self.going.values())]

    @cached_property
    def names(self) -> "pd.Index[Any]":
        return index_of([one.run.name for one in self.runs], self.taken.run_name)

    @cached_property
    def labels(self) -> list[str]:
        """The names as the page knows them. Days are written without their midnight."""
        return unique_labels(self.names.astype(str) if self.names.dtype.kind == "M" else self.names)

    def labels_of(self, names: Iterable[Hashable] | None) -> list[str] | None:
        labels = dict(zip(self.names, self.labels, strict=True))
        return None if names is None else [labels[name] for name in names]

    def names_of(self, labels: Iterable[str] | None) -> list[Hashable] | None:
        names = dict(zip(self.labels, self.names, strict=True))
        return None if labels is None else [names[label] for label in labels if label in names]

    @cached_property
    def ranking(self) -> list[int]:
        """The oddest first, and incomplete runs last."""
        is_incomplete = np.array([one.status == "incomplete" for one in self.runs])
        distances = np.nan_to_num([one.distance for one in self.runs], nan=-1)
        return list(np.lexsort((-distances, is_incomplete)).tolist())

    @cached_property
    def points(self) -> int:
        return max(len(one.placement.rows) for one in self.runs)

    def choosing(self, align: str, reference: Any) -> "Comparison":
        """Runs that are still going are judged again from their start."""
        one_of("align", align, ALIGNMENTS)
        chosen = None if reference is None else find_runs(list(self.names), reference)
        if align == self.analysis.align and (chosen and tuple(chosen)) == self.reference:
            return self
        if going := [name for name in chosen or () if name in self.going]:
            raise ValueError(
                f"Run {going[0]!r} is still going, so it cannot be a reference. Finish it first."
            )
        flags = {name: flag for name, flag in self.flags.items() if name not in self.going}
        return replace(Comparison.of(self.taken, align, chosen), flags=flags)._with_going(self.going)

    def appended(self, data: Any, run: Hashable = None) -> "Comparison":
        """Rows for a finished run set it going again."""
        batches, result = new_rows(self.taken, data, run), self
        names = {batch.name for batch in batches}
        choose_step(1, 1, len(names.union(self.names)), len(self.grid.series))
        earlier = {one.run.name: one.run for one in self.runs if one.run.name in names}
        if earlier.keys() - self.going.keys():
            rest = [one for one in self.taken.runs if one.name not in names]
            reference = self.reference and [name for name in self.reference if name not in names]
            if not rest or reference == []:
                raise ValueError("These rows would leave no finished run to compare with. Name a new run.")
            result = self._with_finished(rest, reference, self.going)
        for batch in batches:
            x, values = self._joined(earlier.get(batch.name), batch)
            known = earlier[batch.name].facts if batch.name in earlier else {}
            result = result._with_rows(
                x, values, sampled(self.grid, batch.name, x, values, known | batch.facts)
            )
        return result

    def finished(self, runs: Any = None) -> "Comparison":
        """By default all that are going."""
        names = list(self.going) if runs is None else find_runs(list(self.names), runs)
        ended = [self.going[name].judged.run for name in names if name in self.going]
        going = {name: run for name, run in self.going.items() if name not in names}
        return self._with_finished([*self.taken.runs, *ended], self.reference, going) if ended else self

    def _with_finished(
        self, runs: list[SampledRun], reference: Any, going: dict[Hashable, GoingRun]
    ) -> "Comparison":
        made = Comparison.of(self.taken._replace(runs=runs), self.analysis.align, reference)
        return replace(made, flags=self.flags)._with_going(going)

    def _with_going(self, going: dict[Hashable, GoingRun]) -> "Comparison":
        result = self
        for run in going.values():
            result = result._with_rows(run.x, run.values, run.judged.run)
        return result

    def _with_rows(self, x: NDArray[Any], values: Reals, run: SampledRun) -> "Comparison":
        going = self.going | {run.name: GoingRun(x, values, self.analysis.judge_going(run))}
        flag = self.flags.get(run.name) or self.analysis.flag(run)
        return replace(self, going=going, flags=self.flags | ({run.name: flag} if flag else {}))

    def _joined(self, earlier: SampledRun | None, batch: NewRows) -> tuple[NDArray[Any], Reals]:
        """All the rows of a run, in x order."""
        x, values, grid = np.empty(0, self.grid.axis.dtype), batch.values[:0], self.grid
        if going := self.going.get(batch.name):
            x, values = going.x, going.values
        elif earlier:
            values = earlier.values
            x = earlier.start + grid.coordinates(np.arange(len(values)))
            if self.taken.x_name is None:
                x[-1] = earlier.end
        added = (x[-1] + 1 if len(x) else 0) + np.arange(len(batch.values)) if batch.x is None else batch.x
        x, values = np.append(x, added), np.vstack([values, batch.values])
        order = np.argsort(x, kind="stable")
        if (x[order[-1]] - x[order[0]]) / grid.step > 2 * MOST_POINTS:
            raise ValueError(
                f"Run {batch.name!r} would last more than {2 * MOST_POINTS:,} steps of the other runs. "
                "Check the x of its rows."
            )
        return x[order], values[order]

    def table(self) -> pd.DataFrame:
        grid, runs, reference = self.grid, self.runs, set(self.analysis.reference)
        starts, ends = np.array([(one.run.start, one.run.end) for one in runs], grid.axis.dtype).T.copy()
        stretches = np.array(
            [(np.nan,) * 2 if one.blame is None else one.verdict.rows for one in runs], float
        )
        flags = [self.flags.get(one.run.name) for one in runs]
        columns: dict[Hashable, Any] = {
            "length": grid.elapsed.values(ends - starts + (grid.axis.kind == "integer")),
            "distance": [one.distance for one in runs],
            "blame": index_of(None if one.blame is None else grid.series[one.blame] for one in runs),
            "reason": [self._reason(one) for one in runs],
            "blame_start": grid.since_start(stretches[:, 0]),
            "blame_end": grid.since_start(stretches[:, 1]),
            "warping": [one.placement.warping for one in runs],
            "status": [one.status for one in runs],
            "reference": [one.run.name in reference for one in runs],
            "flagged": grid.since_start(np.array([flag.row if flag else np.nan for flag in flags], float)),
            "start": grid.axis.values(starts),
            "end": grid.axis.values(ends),
        }
        facts = self.facts()
        facts = facts.rename(columns={name: f"{name} (given)" for name in columns})
        return pd.concat([pd.DataFrame(columns, self.names), facts], axis=1).iloc[self.ranking]

    def facts(self) -> pd.DataFrame:
        return pd.DataFrame([one.run.facts for one in self.runs], self.names)

    def deviations(self) -> pd.DataFrame:
        series = index_of(self.grid.series, "series")
        return pd.DataFrame([one.verdict.deviations for one in self.runs], self.names, series).iloc[
            self.ranking
        ]

    def aligned(self, series: int, runs: Iterable[int]) -> Reals:
        """[runs, points]"""
        chosen = [self.runs[at] for at in runs]
        values = np.full((len(chosen), self.points), np.nan)
        for row, one in zip(values, chosen, strict=True):
            row[: len(one.aligned)] = one.aligned[:, series]
        return values

    def common_axis(self) -> "pd.Index[Any]":
        return self.grid.since_start(np.arange(float(self.points)))

    def place_of(self, series: Hashable) -> int:
        for names in (self.grid.series, self.grid.labels):
            if series in names:
                return names.index(series)
        raise ValueError(f"There is no series {series!r}. {suggest(series, list(self.grid.labels))}")

    def features(self) -> list[str]:
        """The names of the values of a `record`."""
        return [f"{label}, phase {phase + 1}" for phase in range(PHASES) for label in self.grid.labels]

    def record(self, one: JudgedRun) -> Reals:
        """Each series' mean in each phase. A phase is unknown until a run has come through it."""
        length = self.analysis.aligner.usual_length
        values = pd.DataFrame(one.aligned).reindex(range(length)).to_numpy(copy=True)
        if one.status == "complete":
            values[len(one.aligned) :] = one.aligned[-1]
        starts = np.arange(PHASES) * length // PHASES
        means = block_means(values, starts)
        if one.status != "complete":
            means[np.append(starts[1:], length) > len(one.aligned)] = np.nan
        return np.asarray(means.ravel())

    def _reason(self, one: JudgedRun) -> str:
        if one.is_odd_by_length:
            return "too long" if one.length_deviation > 0 else "too short"
        if one.blame is None:
            return "no values"
        return f"{self.grid.labels[one.blame]} {'high' if one.verdict.is_high else 'low'}"


def find_runs(names: Sequence[Hashable], given: Any) -> list[Hashable]:
    """The runs that one name or several stand for. A time may be written as text."""
    index = index_of(names)
    is_one = not pd.api.types.is_list_like(given) or (isinstance(given, tuple) and given in names)
    found: dict[int, None] = {}
    for name in [given] if is_one else given:
        if isinstance(name, bool | np.bool_) and index.dtype != bool:
            raise TypeError("Runs go by their names, not by True and False. Pass table.index[mask].")
        if name not in index:
            raise ValueError(f"There is no run {name!r}. The names are in table.index.")
        found |= dict.fromkeys(np.atleast_1d(np.arange(len(names))[index.get_loc(name)]).tolist())
    return [names[at] for at in found]
