"""`explore`: the chart, the video and the map of one table, as one instrument."""
