"""Where records lie on the map, how certain that is, and how odd they are."""
