"""How long `explore` takes to its three first pictures, on ten million simulated rows."""

import tsvis_widgets as tv

from .measure import print_table, seconds

tv.explore(tv.datasets.body_suit(50_000, 10)).close()  # compiles
frame = tv.datasets.body_suit(10**7, 10)
elapsed = seconds(lambda: tv.explore(frame))
print_table(["data", "explore"], [["1e7 rows of 10 float32 channels", f"{elapsed:.1f} s"]])
