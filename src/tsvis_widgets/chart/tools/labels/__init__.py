"""Named intervals: their table, their file, and how a chart edits them."""
