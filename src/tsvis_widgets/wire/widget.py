"""The base of the widgets. js/shared/connection.js is the other half."""

import weakref
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from functools import partial
from pathlib import Path
from typing import Any, ClassVar

import anywidget
import traitlets

from ..compute import notice
from ..data.aliases import FilePath
from ..data.checks import suggest
from ..data.drafts import replacing
from ..ports import Membership, Offer, Port, Take
from .changes import weakly
from .codec import pack
from .downloads import Downloads
from .last_picture import ADVICE, LastPicture
from .lifetime import Lifetime
from .pacer import Pacer
from .python_code import Code
from .reading import ReadingPanel
from .requests import Requests, answers
from .saved_page import DEFAULT_BYTES, read_bundle, render_page
from .traits import AtomicTraits, Checked

Forward = Callable[[dict[str, Any], list[bytes] | None], None]

_making_parts = ContextVar("making_parts", default=False)


@contextmanager
def as_parts() -> Iterator[None]:
    """Widgets that are made here open no comm of their own until they are displayed by themselves."""
    token = _making_parts.set(True)
    try:
        yield
    finally:
        _making_parts.reset(token)


class CanvasWidget(AtomicTraits, anywidget.AnyWidget):
    """A widget whose page draws a scene, and asks for more as the user explores.

    A subclass names its `_bundle`, sets up its data, calls this constructor, and implements `_draw_scene`.
    """

    _bundle: ClassVar[str]
    _FOREIGN_NAMES = frozenset(
        {"x", "y", "x_range", "y_range", "max_age", "hidden", "colors", "mode", "colormap", "window", "keep"}
    )

    # As text: given a path, anywidget watches the file and keeps every instance alive.
    _esm = traitlets.Unicode().tag(sync=True)
    _css = traitlets.Unicode().tag(sync=True)
    # A trait, unlike a message, is still there after a reload, in Voila and in a saved notebook.
    _scene = traitlets.Dict().tag(sync=True)
    _revision = traitlets.Int(0, help="Counts the updates, so that a reply can wait for one.").tag(sync=True)
    _wants_picture = traitlets.Bool(False, help="Whether its cell keeps a last picture.").tag(sync=True)
    _has_files = traitlets.Bool(False, help="Whether the page offers the panel for files.").tag(sync=True)
    _links = Checked((), "The names of its links. js/shared/peers.js goes by them.").tag(sync=True)

    height = traitlets.Int(400, min=120, max=4000, help="Height of the picture in CSS pixels.").tag(sync=True)
    title = traitlets.Unicode("", help="Shown above the picture, and in figures.").tag(sync=True)

    _reading: ReadingPanel | None = None
    _pacer: Pacer | None = None
    _lifetime: Lifetime | None = None
    _host: Forward | None = None
    """Takes a copy of each message, if the widget is part of a composite."""
    _sequence = 0

    def __init__(self, **traits: Any) -> None:
        settable = [name for name in self.trait_names() if not name.startswith("_")]
        for name in traits.keys() - set(settable):
            raise TypeError(f"{type(self).__name__} has no option {name!r}. {suggest(name, settable)}")
        self._has_own_layout = "layout" not in traits
        self._unsent: set[str] = set()
        self._requests = Requests()
        proxy = weakref.proxy(self)
        self._downloads = Downloads(
            lambda: proxy.title or proxy._bundle, lambda title: proxy._render_page(title)
        )
        self._last_picture = LastPicture(weakly(self._want_picture))
        # All that can fail comes before the comm opens, so that a refusal leaves nothing behind.
        for name, value in traits.items():
            setattr(self, name, value)
        with self._changes.atomic():
            self._store_scene()
        super().__init__(_esm=read_bundle(f"{self._bundle}.js"), _css=read_bundle(f"{self._bundle}.css"))
        self._pacer = Pacer(weakly(self._publish), self._lock)
        self.on_msg(_on_message)

    @property
    def model_id(self) -> str:
        if self._pacer and self.comm is None:
            self.open()
        return str(self.comm.comm_id)

    def open(self) -> None:
        if self._lifetime is None and not _making_parts.get():
            super().open()
            # Or ipykernel would queue the page's requests behind a cell that streams to us, although
            # JupyterLab sends them to a subshell. The hook is private, and does nothing in other kernels.
            self.comm._reply_subshell_for = lambda data, default: default
            self._lifetime = Lifetime(self, self.layout if self._has_own_layout else None)

    def __del__(self) -> None:
        """Unlike other widgets it does not close itself here, but leaves that to `lifetime.clear_away`."""

    @classmethod
    def element(cls, **arguments: object) -> object:
        """Make an element for Solara. A changed trait is assigned, and other data makes a new widget.

        Parameters
        ----------
        **arguments
            Those of the constructor, and listeners such as `on_selection`.

        Returns
        -------
        reacton.core.Element

        Examples
        --------
        >>> def page():  # a Solara component
        ...     return tv.TimeSeriesChart.element(data=[1.0, 3.0, 2.0], title="Level")
        """
        from .solara import element

        return element(cls, arguments)

    def to_html(self, path: FilePath, *, title: str | None = None, max_bytes: int = DEFAULT_BYTES) -> None:
        """Write the widget as one page, which needs no kernel and no network.

        Parameters
        ----------
        path : str or path
            The file to write.
        title : str, optional
            The page's title. By default it is the file's name.
        max_bytes : int
            The largest size of the file. Longer data is saved in less detail.

        Examples
        --------
        >>> tv.TimeSeriesChart([1.0, 3.0, 2.0]).to_html("chart.html")
        """
        target = Path(path).expanduser()
        page = self._render_page(target.stem if title is None else title, max_bytes)
        with replacing(target) as draft:
            draft.write_bytes(page)

    def to_python(self) -> str:
        """Return the Python that makes this widget again, as it stands.

        Returns
        -------
        str
            A path is written out. Other data is a variable, such as `data`, which a comment asks you to set.
            Rows that were appended are not included.

        Examples
        --------
        >>> print(tv.TimeSeriesChart([1.0, 3.0, 2.0], x_range=(0, 1)).to_python())
        import tsvis_widgets as tv
        <BLANKLINE>
        # Set these first: data
        chart = tv.TimeSeriesChart(data, x_range=(0, 1))
        chart
        """
        return self._python_code().text()

    def close(self) -> None:
        """Remove the widget from the page, and end its links.

        Examples
        --------
        >>> chart = tv.TimeSeriesChart([1.0, 3.0, 2.0])
        >>> chart.close()
        """
        with self._changes.atomic():
            if self._pacer is not None:
                self._pacer.close()
            if self._lifetime is not None:
                self._lifetime.end()
            if self._pacer is not None and self.comm is None:  # a part, whose links must hear of it too
                self._notify_trait("comm", None, None)
            self._pacer = self._lifetime = self._host = None
            super().close()

    def set_state(self, sync_data: dict[str, Any]) -> None:
        try:
            super().set_state(sync_data)
        except Exception as error:
            self._changes.show_error(error)
            self.send_state(sync_data.keys() & set(self.keys))

    def _repr_mimebundle_(self, **kwargs: Any) -> Any:
        self._flush()
        bundle = super()._repr_mimebundle_(**kwargs)
        if lifetime := self._lifetime:
            lifetime.displayed()
            self._last_picture.displayed(self._text_form())
        if bundle:
            bundle[0]["text/plain"] = f"{self._text_form()}. {ADVICE}"
        return bundle

    def __repr__(self) -> str:
        return f"<{self._text_form()}>"

    def _text_form(self) -> str:
        title = f" {self.title!r}" if self.title else ""
        return f"{type(self).__name__}{title} of {self._describe_data()}"

    def _describe_data(self) -> str:
        """Such as "3 series"."""
        return "data"

    def _want_picture(self) -> None:
        self._wants_picture = True

    def _send(self, msg: dict[str, Any], buffers: list[bytes] | None = None) -> None:
        super()._send(msg, buffers)
        if forward := self._host:
            forward(msg, buffers)

    def _draw_scene(self) -> dict[str, Any]:
        """All that one picture needs, bounded in size: JSON values and arrays. Runs under `_lock`."""
        raise NotImplementedError

    def _answering_parts(self) -> Iterable[object]:
        """The parts that have methods marked with `answers`."""
        return ()

    def _take_choices(self, choices: dict[str, Any]) -> None:
        """Act on the user's choices in the page, as one change. By default they are synced traits."""
        for name, value in choices.items():
            if name not in self.keys:
                raise ValueError(f"The page cannot choose {name!r}.")
            decode = self.trait_metadata(name, "from_json", self._trait_from_json)
            setattr(self, name, decode(value, self))

    def _python_code(self, variable: str | None = None) -> Code:
        """With a variable, it is the code that sets up a composite's view of that name."""
        code = Code(variable) if variable else Code(self._bundle, type(self))
        with self._lock:
            code.traits(self)
            self._write_python(code)
        return code

    def _write_python(self, code: Code) -> None:
        """Add all that the traits do not say: have each part write its arguments and calls."""

    def _render_page(self, title: str, max_bytes: int = DEFAULT_BYTES) -> bytes:
        return render_page([self], title, max_bytes)

    def _saved_state(self) -> dict[str, Any]:
        """The traits that a saved page starts from."""
        with self._changes.atomic():
            self._store_scene()
            state = self.get_state([key for key in self.keys if key != "layout"])
        return {"name": self._bundle, "state": state}

    def _saved_detail(self, budget: int) -> dict[str, Any]:
        """What js/offline/ answers the page's requests from, in about `budget` bytes."""
        return {}

    def _one_update(self) -> AbstractContextManager[None]:
        """Within it, no change is drawn at once, so that several in a row make one update."""
        return pacer.held() if (pacer := self._pacer) else nullcontext()

    def _flush(self) -> None:
        """Send the update that is waiting, if any."""
        if pacer := self._pacer:
            pacer.flush()

    def _emit(self, event: str, message: Any) -> None:
        self._post({"event": event}, message)

    def _on_trait(self, name: str) -> None:
        if self._pacer and name in self.keys and self._should_send_property(name, getattr(self, name)):
            self._unsent.add(name)

    def _on_changed(self) -> None:
        if self._pacer and (self._changes.outdated or self._unsent):
            self._pacer.request()

    def _publish(self) -> None:
        """The paced update: the synced traits that have changed, in one message with the scene.

        It may run on a timer's thread, where no one would see an exception.
        """
        with self._changes.quietly():
            try:
                if self._changes.outdated:
                    self._store_scene()
            except Exception as error:
                self._changes.show_error(error)
            self._revision += 1
            names, self._unsent = self._unsent, set()
            self.send_state(names)

    def _store_scene(self) -> None:
        self._changes.outdated = False
        self._has_files = self._reading is not None and self._reading.has_files
        body, buffer = pack(self._draw_scene())
        self._sequence += 1
        self._scene = {"sequence": self._sequence, "body": body, "buffer": buffer}

    @answers("change", once=True)
    def _change(self, choices: dict[str, Any]) -> None:
        with self._changes.atomic():
            self._take_choices(choices)

    @answers("python")
    def _python(self) -> str:
        return self.to_python()

    @answers("presence")
    def _presence(self, page: str, shown: bool) -> bool:
        """Returns whether the page should report again."""
        if (lifetime := self._lifetime) is None:
            return False
        if shown:
            lifetime.shown_in(page)
        elif lifetime.gone_from(page):
            self._emit("roll-call", None)
            return True
        return False

    def _answer(self, request: dict[str, Any]) -> None:
        failed = False
        with notice.told_by(partial(self._emit, "compiling")):
            try:
                body, buffer = pack(self._serve(request))
            except Exception as error:
                failed, body, buffer = True, None, b""
                self._changes.show_error(error)
            if request.get("flush"):
                self._flush()
        self.send(
            {"reply": request["id"], "failed": failed, "revision": self._revision, "body": body}, [buffer]
        )

    def _serve(self, request: dict[str, Any]) -> Any:
        with self._one_update():
            shared = self, self._reading, self._last_picture, self._downloads
            return self._requests.serve(request, (*shared, *self._answering_parts()))

    def _post(self, header: dict[str, Any], message: Any) -> None:
        body, buffer = pack(message)
        self.send({**header, "body": body}, [buffer])


def _on_message(widget: CanvasWidget, content: Any, buffers: list[bytes]) -> None:
    if isinstance(content, dict) and "name" in content:
        widget._answer(content)


class WidgetPort(Port):
    """The port of one of our widgets, whose page keeps up with its peers' directly."""

    def __init__(
        self, widget: CanvasWidget, offers: Sequence[Offer[Any]], takes: Sequence[Take[Any]]
    ) -> None:
        super().__init__(offers, takes, widget._changes.atomic)
        self._widget = widget

    def join(self, membership: Membership) -> None:
        self._widget._links = (*self._widget._links, membership.name)

    def leave(self, membership: Membership) -> None:
        self._widget._links = tuple(name for name in self._widget._links if name != membership.name)
