"""Cycles that lie over each other."""
