"""What a file of labels has no column for. It lies beside "labels.csv" as "labels.csv.json"."""

import hashlib
import json
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from ....data.drafts import replacing

FORMAT = {"format": "tsvis-widgets label classes", "version": 1}


class Companion:
    """The labels are whole without it, so it never raises. It exists only while it has something to say."""

    def __init__(self, labels: Path) -> None:
        self.path = labels.with_name(f"{labels.name}.json")
        self.classes: list[str] = []
        """In the order of their keys and colours. Empty if that is the order in which the rows name them."""
        self._settled: list[str] = []
        """The SHA-256 of each conflict file whose labels have been added or declined."""
        self._is_foreign = self.path.exists()
        """A file of another program or a later version is left as it is."""
        with suppress(OSError, ValueError, TypeError, KeyError):
            held = json.loads(self.path.read_bytes())
            if all(held[key] == value for key, value in FORMAT.items()):
                self.classes, self._settled = [*map(str, held["classes"])], [*held["settled"]]
                self._is_foreign = False

    def keep_classes(self, classes: Sequence[str], names: Iterable[str]) -> None:
        needed = [] if list(classes) == list(dict.fromkeys(names)) else list(classes)
        if needed != self.classes:
            self.classes = needed
            self._save()

    def is_settled(self, conflict: Path) -> bool:
        return _digest(conflict) in self._settled

    def settle(self, conflicts: Iterable[Path]) -> None:
        for path in conflicts:
            with suppress(OSError):
                self._settled.append(_digest(path))
                self._save()

    def _save(self) -> None:
        if self._is_foreign:
            return
        with suppress(OSError):
            if not (self.classes or self._settled):
                self.path.unlink()
                return
            with replacing(self.path, durable=False) as draft:
                held = FORMAT | {"classes": self.classes, "settled": self._settled}
                draft.write_text(json.dumps(held, indent=1), encoding="ascii")


def _digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()
