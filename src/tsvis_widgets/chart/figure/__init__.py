"""A chart's view as a matplotlib figure. Import this only on use: matplotlib is an extra."""
