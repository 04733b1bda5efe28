"""Traits that change together with the state behind them, whichever thread sets them."""

import inspect
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from difflib import get_close_matches
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar, TypeAlias

import traitlets

from .changes import Changes, weakly

if TYPE_CHECKING:
    AnyTrait: TypeAlias = traitlets.TraitType[Any, Any]
else:  # the traitlets that Colab has imported before we can upgrade it takes no type arguments
    AnyTrait = traitlets.TraitType


class Checked(AnyTrait):
    """A trait of any type, whose validator sees None too. traitlets' own `Any` lets None pass unseen."""

    def __init__(self, default: Any, help: str) -> None:
        super().__init__(help=help)
        self.default_value = default


class AtomicTraits(traitlets.HasTraits):
    """Every assignment is checked, stored and acted on under `_lock`. Observers hear of it afterwards.

    Read shared state `with self._lock`, and change it `with self._changes.atomic()`.
    """

    _FOREIGN_NAMES: ClassVar[frozenset[str]] = frozenset()
    """Names that users may well try to assign to, besides the constructor's parameters."""
    _FRAME_TRAITS: ClassVar[tuple[str, ...]] = ()
    """Those that hold DataFrames."""

    def setup_instance(self, /, *args: Any, **options: Any) -> None:
        self._changes = Changes(weakly(self._on_changed), weakly(self._emit))
        super().setup_instance(*args, **options)

    def __setattr__(self, name: str, value: Any) -> None:
        if name.startswith("_"):
            super().__setattr__(name, value)
        elif self.has_trait(name):
            with self._changes.atomic():
                super().__setattr__(name, value)
        else:
            self._refuse_if_useless(name)
            super().__setattr__(name, value)

    def set_trait(self, name: str, value: Any) -> None:
        with self._changes.atomic():
            super().set_trait(name, value)

    @contextmanager
    def hold_trait_notifications(self) -> Iterator[None]:
        """traitlets checks the held values at the end, but puts the old ones back only for its TraitError."""
        validators = self._trait_validators
        self._trait_validators = {name: _refusals_carried()(check) for name, check in validators.items()}
        try:
            with super().hold_trait_notifications(), _refusals_carried():
                yield
        except _CarriedError as carrier:
            raise carrier.args[0] from None
        finally:
            self._trait_validators = validators

    def observe(self, handler: Any, names: Any = traitlets.All, type: Any = "change") -> None:
        link = getattr(handler, "__self__", None)
        if isinstance(link, traitlets.link) and names in self._FRAME_TRAITS:
            handler = _carry_frames(link, handler)
        super().observe(handler, names, type)

    def notify_change(self, change: Any) -> None:
        with self._changes.atomic():
            self._on_trait(change["name"])
            self._changes.afterwards(partial(traitlets.HasTraits.notify_change, self, change))

    @property
    def _lock(self) -> threading.RLock:
        return self._changes.lock

    def _on_trait(self, name: str) -> None:
        """Bring other state into line with a trait that has just changed. Runs under the lock."""

    def _on_changed(self) -> None:
        """The last step of each change. Runs under the lock."""

    def _emit(self, event: str, message: Any) -> None:
        """Tell the pages that are open now."""

    def _refuse_if_useless(self, name: str) -> None:
        """Users may keep notes on a widget, but a name that looks like an option must not pass for one."""
        cls = type(self)
        if hasattr(cls, name) or not cls.__module__.startswith("tsvis_widgets."):
            return
        if name in inspect.signature(cls).parameters or name in self._FOREIGN_NAMES:
            takes_data = name in ("data", "x", "y", "columns") and hasattr(cls, "set_data")
            remedy = "Call set_data." if takes_data else "It has no such trait."
            raise AttributeError(f"{name!r} cannot be assigned on a {cls.__name__}. {remedy}")
        traits = [trait for trait in self.trait_names() if not trait.startswith("_")]
        if close := get_close_matches(name, traits, n=1, cutoff=0.75):
            raise AttributeError(f"{cls.__name__} has no trait {name!r}. Did you mean {close[0]!r}?")


def _carry_frames(link: Any, handler: Any) -> Any:
    """Give a link handlers that carry frames, and return the one that takes the place of `handler`.

    Those of traitlets end with `if value != change.new`, which raises for a frame, at either end of the link.
    """

    def carry(end: tuple[Any, str], transform: Any, change: Any) -> None:
        if not link.updating:
            with link._busy_updating():
                setattr(*end, transform(change.new))

    forward = link._update_target
    link._update_target = partial(carry, link.target, link._transform)
    link._update_source = partial(carry, link.source, link._transform_inv)
    if handler == forward:
        return link._update_target
    source, name = link.source  # which the link has observed already
    source.unobserve(forward, name)
    source.observe(link._update_target, name)
    return link._update_source


class _CarriedError(traitlets.TraitError):
    """Its argument is an error of another kind."""


@contextmanager
def _refusals_carried() -> Iterator[None]:
    try:
        yield
    except traitlets.TraitError:
        raise
    except Exception as error:
        raise _CarriedError(error) from error


def given_traits(cls: type[traitlets.HasTraits], arguments: Mapping[str, Any]) -> dict[str, Any]:
    """Of the `locals()` of a class's constructor, the first values of traits, less those left at default."""
    parameters = inspect.signature(cls.__init__).parameters
    traits = cls.class_trait_names()
    return {
        name: arguments[name]
        for name, parameter in parameters.items()
        if name in traits and arguments[name] is not parameter.default
    }
