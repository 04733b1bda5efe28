"""The engine of `compare` and of overlays: it takes runs in, aligns them, and says which are odd, and why.

In this folder a run is a batch, a trip or a cycle, and not the sorted `Run` of a track.
"""
