"""The model of normal rows, and how it is fitted."""
