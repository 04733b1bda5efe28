"""Spectra: a series at even steps, the transforms of its segments, and their means and maxima by column."""
