"""Finished runs under one alignment and one reference, and what they say of a run that is still going."""

from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from ...compute import spread_over
from ...data.arrays import Reals
from .alignment import Aligner, Placement, stacked
from .band import ODD_LENGTH, are_incomplete, length_deviations, quantiles_of
from .runs import RunGrid, SampledRun
from .scoring import Flag, Flagger, Judge, Verdict


@dataclass(frozen=True, eq=False)
class JudgedRun:
    run: SampledRun
    status: Literal["complete", "incomplete", "going"]
    placement: Placement
    verdict: Verdict
    length_deviation: float
    """In standard deviations. A run that may not be whole cannot be too short."""

    @cached_property
    def aligned(self) -> Reals:
        """[points, series], as far as it reaches."""
        return self.placement.read(self.run.values)

    @property
    def blame(self) -> int | None:
        deviations = self.verdict.deviations
        return None if np.isnan(deviations).all() else int(np.nanargmax(deviations))

    @property
    def distance(self) -> float:
        """Its worst series' deviation, or that of its length if that is odd and worse."""
        of_length = abs(self.length_deviation) / ODD_LENGTH
        return float(np.fmax.reduce(self.verdict.deviations, initial=of_length if of_length > 1 else np.nan))

    @property
    def is_odd_by_length(self) -> bool:
        return abs(self.length_deviation) / ODD_LENGTH == self.distance


class Analysis:
    """Nothing in it changes, so any thread may read it."""

    def __init__(
        self, grid: RunGrid, runs: Sequence[SampledRun], align: str, reference: Collection[Hashable] | None
    ) -> None:
        """With no `reference`, it is all runs. Those that are incomplete beside the rest are left out."""
        self.align, self._margins, values = align, grid.margins, [run.values for run in runs]
        covered = np.array([np.count_nonzero(~np.isnan(run).all(axis=1)) for run in values], float)
        if not covered.any():
            raise ValueError("The runs have no values. Check that they lie within the data.")
        named = np.array([reference is None or run.name in reference for run in runs])
        if not covered[named].any():
            raise ValueError("The reference needs a finished run that has values.")
        is_incomplete = are_incomplete(covered, grid.are_periods, named)
        chosen = np.flatnonzero(named & ~is_incomplete).tolist()
        self._reference = [values[at] for at in chosen]
        self._lengths = np.array([len(run) for run in self._reference], float)
        self.aligner = Aligner(align, self._reference, grid.margins)
        placements = self.aligner.place_all(values, is_incomplete)
        self._judge = Judge(self.aligner, self._reference, [placements[at] for at in chosen])
        places = {at: place for place, at in enumerate(chosen)}
        deviations = length_deviations(np.array([len(run) for run in values], float), self._lengths)
        deviations *= not grid.are_periods  # the calendar and the data's ends decide those lengths

        def judged(at: int) -> JudgedRun:
            is_open, placement = bool(is_incomplete[at]), placements[at]
            verdict = self._judge.verdict(values[at], placement.phases, places.get(at), is_open=is_open)
            if is_open:
                return JudgedRun(runs[at], "incomplete", placement, verdict, max(deviations[at], 0))
            return JudgedRun(runs[at], "complete", placement, verdict, deviations[at])

        self.runs = spread_over(judged, range(len(runs)), grain=8)
        self.reference = [runs[at].name for at in chosen]
        self.points = max(len(placement.rows) for placement in placements)
        self.band = quantiles_of(stacked(self._reference, [placements[at] for at in chosen], self.points))
        """[3, points, series], of the reference."""

    def judge_going(self, run: SampledRun) -> JudgedRun:
        placement = self.aligner.place(run.values, is_open=True)
        verdict = self._judge.verdict(run.values, placement.phases, is_open=True)
        longer = length_deviations(np.array([len(run.values)], float), self._lengths)[0]
        return JudgedRun(run, "going", placement, verdict, max(longer, 0))

    def flag(self, run: SampledRun) -> Flag | None:
        return self._flagger.flag(run.values)

    @cached_property
    def _flagger(self) -> Flagger:
        """How far to stretch a run is not known until it ends, so it is warped instead."""
        aligner = Aligner("warp", self._reference, self._margins) if self.align == "stretch" else self.aligner
        return Flagger(aligner, self._reference)
