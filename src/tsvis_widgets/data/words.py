"""Splits a column's name into words."""

import re
from collections.abc import Hashable
from functools import lru_cache

# Before a capital in "startTime", and after the capitals in "QCFlag", but not within "MMMyyyy" or "MWh".
_JOINT = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]([A-Z]))(?!\1)(?=[A-Z][a-z]{2})")


@lru_cache(4096)  # a stream brings the same names with every push
def words_of(name: Hashable) -> list[str]:
    return re.findall(r"[^\W_]+", _JOINT.sub(" ", str(name)).lower())
