"""Series that are computed from others, and that follow them. docs/derive.md describes the method."""
