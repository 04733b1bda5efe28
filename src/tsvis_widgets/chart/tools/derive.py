"""Derived series: making, changing and removing them, and the preview of one that is being chosen."""

from collections.abc import Callable, Collection
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from ...data import read_only
from ...data.aliases import Name, Names
from ...data.notes import gathered
from ...series import hierarchy
from ...series.analysis.intervals import elapsed_axis
from ...series.catalogue import Series
from ...series.dataset import Dataset
from ...series.derive.derivations import Derivations
from ...series.derive.evaluation import Evaluation
from ...series.derive.operations import Spacing, operation_for
from ...series.derive.recipe import How, Recipe, parse_recipe
from ...series.derive.source import DerivingSource
from ...series.ranges import open_range
from ...series.sampling import usual_step
from ...series.track import Run
from ...wire import answers
from ...wire.python_code import Code, Placeholder
from ..kinds.line import Line
from ..kinds.numbers import as_fractions
from ..model import OptionChecks, as_names
from ..scene.builder import MARGIN
from ..scene.settings import Excerpt, Settings, parse_gap
from .tool import ChartTool

MAX_PREVIEWED = 4_000_000
"""Samples in view, and in the windows around it."""


class DeriveTool(ChartTool):
    name = "derive"
    _draft: dict[str, Any] | None = None
    """What the page's form holds, as the `Draft` of js/chart/tools/derive/tool.js."""
    _preview: tuple[object, dict[str, Any]] = (None, {})

    @property
    def recipes(self) -> tuple[Recipe, ...]:
        """Of all derived series, each after those of its sources."""
        return (self._shared or self.model.dataset).derivations.recipes

    def derive(
        self, name: Name, how: How, series: Names, replaced: str | None = None, **settings: Any
    ) -> None:
        """`settings` are those of `TimeSeriesChart.derive`. `replaced` is the label of a series to change."""
        with self.model.caught_up():
            recipe = self._parse(name, how, series, settings)
            if recipe.label != replaced and self.model.data.has(recipe.label):
                raise ValueError(f"There is already a series {recipe.label!r}. Choose another name.")
        self._change(lambda derivations: derivations.adding(recipe, replaced))

    def remove(self, labels: Collection[str], tidy_up: Callable[[], None]) -> None:
        """Any series, in one change with `tidy_up`. One that an explorer has derived leaves all its views."""
        if shared := self._shared:
            derived = [label for label in labels if label in shared.derivations.derived]
            shared.derivations.check_removable(labels)
            if derived:
                shared.change(lambda derivations: derivations.without(derived))
        with self.changes.atomic():
            self.model.dataset.rederive(lambda held: held.without([*filter(held.data.has, labels)]))
            tidy_up()

    def describe(self, settings: Settings, width: int) -> dict[str, Any] | None:
        recipes = [self._as_draft(recipe) for recipe in self.recipes]
        if self._draft is None:
            return {"recipes": recipes, "preview": None} if recipes else None
        key = (
            self.model.data,
            self._draft,
            settings.span,
            settings.max_gap,
            settings.log,
            settings.roster.logs,
            width,
        )
        if self._preview[0] != key:
            try:
                self._preview = key, self._draw_preview(self._draft, settings, width)
            except (TypeError, ValueError) as error:
                self._preview = key, {"problem": str(error)}
        about = self._spacing_of(self._draft["series"][0])
        return {"recipes": recipes, "preview": self._preview[1] | about}

    def saved(self, described: dict[str, Any] | None, extent: Any, budget: int) -> dict[str, Any] | None:
        return None  # a saved page has the series themselves

    def write_python(self, code: Code) -> None:
        """A window or a filter goes by the `max_gap` of the time when it was derived."""
        for number, recipe in enumerate(self.recipes, 1):
            gap: Any = recipe.max_gap if recipe.window or recipe.cutoff else "auto"
            if isinstance(gap, Fraction):
                gap = elapsed_axis(self.model.data.axis).value(gap)
            how = Placeholder(f"function_{number}") if callable(recipe.how) else recipe.how
            series = recipe.series[0] if len(recipe.series) == 1 else list(recipe.series)
            if gap != "auto":
                code.call_first("set_trait", "max_gap", gap)
            code.call_first("derive", recipe.name, how, series, **recipe.keywords())
            if gap != "auto":
                code.call_first("set_trait", "max_gap", "auto")

    @answers("derive-preview")
    def show_draft(self, draft: dict[str, Any] | None) -> None:
        with self.changes.atomic():
            self._draft, self._preview = draft, self._preview if draft else (None, {})
            self.changes.redraw()

    @answers("derive", once=True)
    def apply_draft(self, draft: dict[str, Any]) -> dict[str, Any]:
        try:
            with gathered():  # the preview has shown them
                name = draft["name"].strip()
                self.derive(name, str(draft["how"]), draft["series"], draft["replaced"], **self._typed(draft))
        except (OSError, TypeError, ValueError) as error:
            return {"problem": str(error)}
        self.show_draft(None)
        return {}

    @answers("derive-remove", once=True)
    def remove_from_page(self, label: str) -> dict[str, Any]:
        try:
            self.remove([label], lambda: OptionChecks(self.model).forget_series_not_in(self.model.data))
        except ValueError as error:
            return {"problem": str(error)}
        return {}

    @property
    def _shared(self) -> DerivingSource | None:
        """An explorer's data, which takes the derived series for all its views."""
        sources = (binding.source for binding in self.model.data.bindings if not binding.borrowed)
        return next((source for source in sources if isinstance(source, DerivingSource)), None)

    def _change(self, change: Callable[[Derivations], Derivations]) -> None:
        if shared := self._shared:
            shared.change(change)
        else:
            self.model.dataset.rederive(change)

    def _parse(self, name: Name, how: How, series: Names, settings: dict[str, Any]) -> Recipe:
        data, max_gap = self.model.data, parse_gap(self.model.data, self.options.max_gap)
        if shared := self._shared:
            series = None if series is None else list(as_names(data, series))
            charted, data = data, shared.derivations.data
            for one in series or ():
                if charted.has(one) and not data.has(one):
                    raise ValueError(
                        f"{one!r} is not in the explorer's data, so nothing can be derived from it."
                    )
        return parse_recipe(data, name, how, series, units=self.options.units, max_gap=max_gap, **settings)

    def _typed(self, draft: dict[str, Any]) -> dict[str, Any]:
        """The settings that were typed or dragged in the page."""
        window, cutoff = draft["window"], draft["cutoff"]
        try:
            cutoff = cutoff and [float(text) for text in cutoff]
        except ValueError:
            raise ValueError("The cutoff must be a number, such as 0.5.") from None
        if window is not None and window.strip().isdecimal():
            window = int(window)
        return {"window": window, "cutoff": cutoff, "center": draft["center"], "unit": draft["unit"] or None}

    def _as_draft(self, recipe: Recipe) -> dict[str, Any]:
        """Its unit is left out if it follows from the sources, so that it follows a change too."""
        try:
            usual = self._parse("any", recipe.how, recipe.series, recipe.keywords() | {"unit": None}).unit
        except ValueError:
            usual = ""
        return {
            "name": recipe.label,
            "how": None if callable(recipe.how) else recipe.how,
            "series": recipe.series,
            "window": recipe.window and str(recipe.keywords()["window"]),
            "cutoff": [f"{one:.12g}" for one in recipe.cutoff] or None,
            "center": recipe.center,
            "unit": "" if recipe.unit == usual else recipe.unit,
            "replaced": recipe.label,
        }

    def _spacing_of(self, label: str) -> dict[str, Any]:
        """What the page's sliders go by: the step in seconds or in units of x, and the number of rows."""
        data = self.model.data
        if not data.has(label):
            return {}
        track = data.tracks[data.find(label).track]
        step = (usual_step(track) or 1) * (track.axis.scale / 1e9 if track.axis.temporal else 1)
        return {"step": step, "rows": len(track)}

    def _draw_preview(self, draft: dict[str, Any], settings: Settings, width: int) -> dict[str, Any]:
        """The `Preview` of js/chart/tools/derive/tool.js. Only the rows in view are computed."""
        recipe = self._parse("the preview", str(draft["how"]), draft["series"], self._typed(draft))
        data = self._shared.derivations.data if self._shared else self.model.data
        track = data.tracks[data.find(recipe.series[0]).track]
        evaluation = Evaluation(data, operation_for(recipe, track.axis, Spacing.of(data, recipe)))
        operation, rows = evaluation.operation, evaluation.rows
        about = {"unit": recipe.unit, "note": operation.note.text if operation.note else ""}
        within = rows.numbers_within(settings.span)
        wanted = range(max(within.start - 1, 0), min(within.stop + 1, len(rows)))
        if not wanted:
            return about
        if len(operation.needed(rows, wanted)) > MAX_PREVIEWED:
            return about | {"note": f"For a preview, zoom in to fewer than {MAX_PREVIEWED:,} samples."}
        if operation.is_running_total and wanted.start:
            about["note"] = "The preview counts from the start of the view."
        values = np.empty(len(wanted))

        def take(numbers: range, block: Any) -> None:
            values[numbers.start - wanted.start :][: len(block)] = block

        evaluation.run(wanted, take)
        x = rows[wanted.start : wanted.stop].x()
        run = Run(
            read_only(x) if isinstance(x, np.ndarray) else x, wanted, [hierarchy.build(values, buckets=False)]
        )
        series = Series(None, recipe.label, 0, 0)
        shown = Dataset((replace(track, runs=(run,)),), (series,))
        log = settings.is_log(self.model.data.find(recipe.series[0]))
        line = Line.of(Excerpt(shown, replace(settings, spread=False, log=log)), series, width)
        y_range = open_range(line.values.min(initial=np.inf), line.values.max(initial=-np.inf), MARGIN)
        layer = {
            "x": line.x.astype(np.float32),
            "y": as_fractions(line.values, *y_range),
            "flags": line.flags,
        }
        span = settings.axis.encode(settings.span)
        return about | {"line": {**layer, "range": y_range, "span": span, "columns": width}}
