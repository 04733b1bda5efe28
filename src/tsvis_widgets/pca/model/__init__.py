"""Incremental PCA, and the plane of its first two components."""
