"""Which character separates a table's fields."""

from ..repair.numbers import marks_of
from .rows import CellKind, Row, counts_up, is_comment, is_value, kind_of, split_rows, usual_width

NAMES = {"\t": "tabs", ";": "semicolons", "|": "pipes", ",": "commas", " ": "spaces"}
JUDGED_LINES = 60
JUDGED_CHARACTERS = 2000


def find_separator(lines: list[str]) -> str:
    """The separator that turns the most of the text into numbers and times. " " stands for runs of blanks."""
    lines = [line for line in lines if line.strip() and not is_comment(line)] or lines
    tail = [line[:JUDGED_CHARACTERS] for line in lines[-JUDGED_LINES:]]  # the top may be a title
    splits = {sep: [row for line in tail for row in split_rows([line], sep)] for sep in NAMES}
    scores = {sep: _score(rows) for sep, rows in splits.items() if usual_width(rows) > 1}
    spaced = scores.pop(" ", None)
    best = max(scores, key=scores.__getitem__, default=None)
    if best is None:
        # A single column has blanks too, in "31 Jan 2024" or "12.5 kg". But "12 500" may be two numbers.
        whole = all(is_value(cell := line.strip()) and not marks_of(cell) for line in tail[-2:])
        return "\t" if spaced is None or whole else " "
    if spaced is not None and best == "," and _commas_are_in_values(splits[" "], splits[","]):
        return " "
    return " " if spaced is not None and best == "\t" and spaced > 2 * scores[best] else best


def is_one_column(rows: list[Row]) -> bool:
    """Whether the commas are decimal commas under a single name, not separators under a short header."""
    top, *body = [row.cells for row in rows if row.filled] or [[]]
    if len(top) != 1 or is_value(top[0]) or not body or not all(marks_of(",".join(cells)) for cells in body):
        return False
    return not counts_up([cells[0] for cells in body])


def _score(rows: list[Row]) -> int:
    return sum(len(cell) for row in rows for cell in row.cells if is_value(cell))


def _commas_are_in_values(by_spaces: list[Row], by_commas: list[Row]) -> bool:
    """Whether commas mark decimals, as in "1,5  2,5". They do not in "2024-03-13 08:00:00,61"."""
    width = usual_width(by_commas)
    pairs = [
        (spaced, other)
        for spaced, other in zip(by_spaces, by_commas, strict=True)
        if len(other.cells) == width
    ]
    is_whole = all(is_value(cell) for row, _ in pairs for cell in row.cells if "," in cell)
    # Split at the wrong character, a cell keeps the right one inside.
    spaced = [cell for _, row in pairs for cell in row.cells if len(cell.split()) > 1]
    return is_whole and any(kind_of(cell) is not CellKind.TIME for cell in spaced)
