"""A header of numbers, such as detector ids or wavelengths, told from a first row of data."""

import re
from itertools import pairwise

import numpy as np

from ..repair.report import Report
from .rows import counts_up

JUDGED_ROWS = 100
BEYOND_CHANCE = 8
"""So many whole numbers, all different, over columns of fractions are no accident."""


def starts_with_ids(data: list[list[str]], report: Report) -> bool:
    """Whether the first row is names: all different, and whole among fractions or far from the values."""
    if len(data) < 2:
        return False
    indexed = not data[0][0]
    first, *rest = (cells[indexed:] for cells in data[:JUDGED_ROWS])
    if (
        len(set(first)) < len(first)
        or not first
        or not all(re.fullmatch(r"\d+(\.\d+)?", cell) for cell in first)
    ):
        return False
    columns = list(zip(first, zip(*rest, strict=True), strict=True))
    whole = 2 * sum(_is_whole_among_fractions(*column) for column in columns) > len(first)
    far = sum(_is_far(*column) for column in columns)
    counting = len(first) > 2 and counts_up(first)
    is_pandas = indexed and first[0] == "0" and counts_up(first) and all(cells[0] for cells in data[1:])
    if is_pandas or (whole and (indexed or counting or len(first) >= BEYOND_CHANCE)):
        return True
    if 2 * far > len(first) if whole else far == len(first) and len(rest) >= 5:
        report.note(
            "The first row is unlike the rest, and was taken for names", "header=None", uncertain=True
        )
        return True
    if whole or counting or _is_orderly(first, rest):
        report.note("The first row may be names, but was kept as data", "header=0", uncertain=True)
    return False


def _is_orderly(first: list[str], rest: list[list[str]]) -> bool:
    """Whether the first row alone has no repeats, or alone ascends, as a list of ids would."""

    def ascends(cells: list[str]) -> bool:
        return all(map(str.isdigit, cells)) and all(int(a) < int(b) for a, b in pairwise(cells))

    rivals = sum(map(ascends, rest)) if ascends(first) else sum(len(set(row)) == len(row) for row in rest)
    return len(first) > 2 and len(rest) >= 5 and all(map(str.isdigit, first)) and 4 * rivals < len(rest)


def _is_whole_among_fractions(cell: str, column: tuple[str, ...]) -> bool:
    return cell.isdigit() and 2 * sum("." in text or "," in text for text in column) > len(column)


def _is_far(cell: str, column: tuple[str, ...]) -> bool:
    texts = [
        text.replace(",", ".") for text in column if re.fullmatch(r"-?\d+[.,]?\d*([eE][-+]?\d\d?)?", text)
    ]
    if not (numbers := list(map(float, texts))):
        return False
    reach = 3 * np.ptp(numbers) + abs(np.mean(numbers)) / 2
    return not min(numbers) - reach <= float(cell) <= max(numbers) + reach
