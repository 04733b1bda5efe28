"""One tag's values, from a column in which some tags have numbers and others have words."""

import re

import numpy as np
import pandas as pd

from ...data import Column
from ...data.notes import Note, announce, listed
from ..states import used_labels
from ..tables import as_column

_NO_VALUE = re.compile(r"|unavailable|unknown|none|null|nan|n/?a|bad", re.I)
_NUMBER = re.compile(r"[-+]?[.,]?\d[\d.,' ]*(?:e[-+]?\d+)?", re.I)


def tag_values(column: Column, *, numeric: bool | None = None) -> Column:
    """The tag's values as numbers if most of them are, or if its earlier ones were; else as they are.

    Words among numbers are gaps: they say why a sensor gave no value.
    """
    if column.kind != "other":
        return column
    coded = column.coded
    texts = {code: str(coded.distinct[code]).strip() for code in used_labels(coded)}
    numbers = [code for code, text in texts.items() if _NUMBER.fullmatch(text)]
    words = [
        code for code, text in texts.items() if not _NUMBER.fullmatch(text) and not _NO_VALUE.fullmatch(text)
    ]
    must_be_numeric = numeric
    if numeric is None:
        numeric = (
            len(numbers) > len(words)
            or np.isin(coded.codes, numbers).sum() > np.isin(coded.codes, words).sum()
        )
        if not numbers and not words:
            blank = as_column(column.name, np.full(len(coded.codes), None))
            blank.unit = column.unit
            return blank
    if not numeric or (words and not numbers and column.holds_numbers):  # such as "40 W"
        return column
    values = np.full(len(coded.distinct) + 1, np.nan)
    if numbers:
        spelled = np.array([texts[code] for code in numbers], object)
        values[numbers] = pd.to_numeric(spelled, errors="coerce")
        if np.isnan(values[numbers]).any():  # decimal commas, or marks between thousands
            try:
                values[numbers] = as_column(column.name, spelled).numeric()
            except TypeError:  # such as versions or addresses
                if must_be_numeric:
                    raise
                return column
    if words:
        shown = listed(texts[code] for code in words)
        text = f"Words among the numbers of {column.label!r} are shown as gaps: {shown}."
        announce([Note("left out", text, (column.label,))])
    return Column(column.name, "number", lambda: values[coded.codes], label=column.label, unit=column.unit)
