"""Which series are measurements, which go into each view, and the sentences that say so."""

from ...data.notes import listed
from ...series.dataset import Dataset
from ...series.roles import ROLES, Role, find_roles

MAP_FEATURES = 120
LEAST_FOR_THREE_VIEWS = 3

_PLURALS: dict[Role, str] = {
    "label": "labels",
    "flag": "quality flags",
    "counter": "counters",
    "date part": "parts of the date",
    "id": "ids",
    "constant": "constant",
    "empty": "empty",
}


class ColumnRoles:
    def __init__(self, data: Dataset) -> None:
        found = find_roles(data)
        ranked = sorted(found, key=lambda series: ROLES.index(found[series]))
        self.roles = {series.label: found[series] for series in ranked}
        """By label, the most interesting first."""
        self.numeric = [series.label for series in ranked if not series.is_text]

    def with_role(self, *roles: Role) -> list[str]:
        return [label for label, role in self.roles.items() if role in roles]

    @property
    def measurements(self) -> list[str]:
        """If all the numbers look like bookkeeping, they are still what the user came to see."""
        return self.with_role("measurement") or self.numeric

    @property
    def is_wide(self) -> bool:
        return len(self.measurements) >= LEAST_FOR_THREE_VIEWS

    @property
    def features(self) -> list[str]:
        """What the map goes by: the measurements, or an even spread of them."""
        measurements = self.measurements
        return measurements[:: max(-(-len(measurements) // MAP_FEATURES), 1)]

    @property
    def pictured(self) -> list[str]:
        """What the video shows: all the numbers, unless the measurements would get less than half of it."""
        return self.numeric if len(self.numeric) <= 2 * len(self.measurements) else self.measurements

    @property
    def monitored(self) -> list[str]:
        """What a monitor goes by. A constant that starts to move is an alarm too."""
        constants = [label for label in self.numeric if self.roles[label] == "constant"]
        return list(dict.fromkeys([*self.measurements, *constants]))

    def describe(self, rows: int, sample: str) -> str:
        """`sample` says which rows the map shows, and is empty if only the lanes show."""
        channels = len(self.roles)
        sentences = [f"{rows:,} row{'s' * (rows != 1)} of {channels:,} channel{'s' * (channels != 1)}."]
        if sample:
            some = len(self.features) < len(self.measurements)
            sentences.append(
                f"The map shows {sample}{f' of {len(self.features):,} channels' if some else ''}."
            )
        measurements = set(self.measurements)
        groups = {
            plural: [label for label in self.with_role(role) if label not in measurements]
            for role, plural in _PLURALS.items()
        }
        if named := [f"{listed(labels)} ({plural})" for plural, labels in groups.items() if labels]:
            views = "the map" if self.pictured == self.numeric else "the video and the map"
            where = f"These come last, and stay out of {views}" if sample else "These come last"
            sentences.append(f"{where}: {'; '.join(named)}.")
        return " ".join(sentences)
