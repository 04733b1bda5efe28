"""What the page gets of a video."""
