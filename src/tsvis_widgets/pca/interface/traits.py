"""A map's traits, and how each acts on its stream."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np
import traitlets

from ...data import one_of
from ...monitor.checks import check_confidence
from ..placement.estimation import ESTIMATORS
from ..records.subset import Subset
from ..stream import Stream
from .names import FeatureNames, Held, RecordIds, StreamHolder, change_of

MAX_MATRIX_FEATURES = 8
LAYERS = ("paths", "ellipses", "limits", "arrows")
PANELS = ("parallel", "matrix", "explanation")
MONITOR_SETS_LIMITS = "The map's monitor sets its limits. Make a Monitor with that confidence instead."
_FOLLOWING = {"all": "new", "off": "new", "selected": "both"}
_NOT_FOLLOWING = {"new": "all", "both": "selected"}


class MapTraits(StreamHolder):
    selection = RecordIds("The ids of the selected records.")
    hidden = RecordIds("The ids of the records that are filtered out.")
    disabled_features = FeatureNames("Features that the map does not use, and records do not wait for.")
    matrix_features = FeatureNames("The features in the scatterplot matrix.")
    estimator = traitlets.Unicode("regression", help='"regression" or "distance".').tag(sync=True)
    learning = traitlets.Bool(True, help="Whether records that finish enter the model.")
    confidence = traitlets.Float(
        0.99, help="The share of normal records that each control limit should hold."
    )
    monitor = Held(lambda stream: stream, "monitor", Stream.use_monitor, "Judges the records, if it is set.")
    color = Held(lambda stream: stream.coloring, "given", Stream.use_color, "Numbers or times to colour by.")
    color_by = traitlets.Enum(
        ["auto", "color", "group", "label"], "auto", help="Which of several colourings is shown."
    ).tag(sync=True)
    track = traitlets.Enum(
        ["all", "new", "selected", "both", "off"], "all", help="Which records the map keeps in sight."
    ).tag(sync=True)
    layers: "traitlets.List[str]" = traitlets.List(
        default_value=["paths", "limits"], help="What the map draws besides the records."
    ).tag(sync=True)
    panels: "traitlets.List[str]" = traitlets.List(
        default_value=list(PANELS), help="The panels beside the map."
    ).tag(sync=True)

    _features: "traitlets.List[str]" = traitlets.List().tag(sync=True)
    _bounds = traitlets.Dict(help="The map's left, right, bottom and top, unless it shows all.").tag(
        sync=True
    )
    _clutter = traitlets.Float(0, help="Paths under this share of the longest are left out.").tag(sync=True)
    _hidden_groups: "traitlets.List[int]" = traitlets.List(help="Switched off in the legend.").tag(sync=True)

    @property
    def keep(self) -> int | None:
        """The older name of `max_rows`.

        Examples
        --------
        >>> pca = tv.StreamingPCA(np.eye(5))
        >>> pca.keep = 3
        >>> pca.max_rows, len(pca.records)
        (3, 3)
        """
        return self.max_rows

    @keep.setter
    def keep(self, count: int | None) -> None:
        self.max_rows = count

    @property
    def beta(self) -> float:
        """The weight of u in uncertainty = beta u + (1 - beta) v. Assign a number, or None to have it tuned.

        Examples
        --------
        >>> pca = tv.StreamingPCA()
        >>> pca.beta = 0.8
        >>> pca.beta
        0.8
        """
        return self._stream.learner.beta.value

    @beta.setter
    def beta(self, value: float | None) -> None:
        with self._editing() as stream:
            stream.use_options(beta=value)

    @contextmanager
    def _editing(self) -> Iterator[Stream]:
        with self._changes.atomic():
            before = self._stream.subsets
            yield self._stream
            if self._stream.subsets is not before:
                for name, old in before.items():
                    self._tell_of_loss(name, old, self._stream.subsets[name])
            self._changes.redraw()

    def _tell_of_loss(self, name: str, old: Subset, new: Subset) -> None:
        """Records have left a list. The page drops them by itself, and only observers need the long lists."""
        if len(new.keys) < len(old.keys) and self._is_observed(name):
            change = change_of(self, name, old.listed, new.listed)
            self._changes.afterwards(partial(traitlets.HasTraits.notify_change, self, change))

    def _is_observed(self, name: str) -> bool:
        return any(any(self._trait_notifiers.get(key, {}).values()) for key in (name, traitlets.All))

    def _on_trait(self, name: str) -> None:
        super()._on_trait(name)
        if name == "_hidden_groups":
            self._stream.groups.hidden = list(self._hidden_groups)
        elif name == "track":
            self.follow = self.track in _NOT_FOLLOWING
        elif name == "follow":
            self.track = (_FOLLOWING if self.follow else _NOT_FOLLOWING).get(self.track, self.track)
        elif name in ("estimator", "learning", "disabled_features", "confidence", "max_rows"):
            with self._editing() as stream:
                self._configure(stream, name)

    def _configure(self, stream: Stream, name: str) -> None:
        if name == "estimator":
            stream.use_estimator(self.estimator)
        elif name == "learning":
            stream.learning = self.learning
        elif name == "confidence":
            stream.use_options(confidence=self.confidence)
        elif name == "max_rows":
            stream.use_options(keep=self.max_rows)
        else:
            positions = sorted(map(stream.schema.position, self.disabled_features))
            if positions != np.flatnonzero(~stream.learner.active).tolist():
                stream.disable(positions)

    @traitlets.validate("estimator")
    def _check_estimator(self, proposal: Any) -> str:
        return one_of("estimator", proposal.value, ESTIMATORS)

    @traitlets.validate("confidence")
    def _check_confidence(self, proposal: Any) -> float:
        if self._stream.monitor is not None and self._pacer is not None:
            raise ValueError(MONITOR_SETS_LIMITS)
        return check_confidence(proposal.value)

    @traitlets.validate("layers", "panels")
    def _check_choices(self, proposal: Any) -> list[str]:
        name = proposal.trait.name
        choices = LAYERS if name == "layers" else PANELS
        return [one_of(f"One of the {name}", choice, choices) for choice in proposal.value]

    @traitlets.validate("disabled_features", "matrix_features")
    def _check_feature_count(self, proposal: Any) -> Any:
        count = len(proposal.value)
        if proposal.trait.name == "matrix_features" and count > MAX_MATRIX_FEATURES:
            raise ValueError(f"The matrix shows at most {MAX_MATRIX_FEATURES} features, not {count:,}.")
        if proposal.trait.name == "disabled_features" and count == len(self._features) > 0:
            raise ValueError("That would switch off every feature. Leave at least one on.")
        return proposal.value
