"""Questions about a series at any size: how large, where else, and how different. They need no widget."""
