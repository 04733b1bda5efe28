"""NumPy's versions of the hierarchy's kernels, which serve until those are compiled."""
