"""Long tables, in which each row holds a time, a tag and a value."""
