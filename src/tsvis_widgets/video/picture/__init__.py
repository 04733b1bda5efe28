"""From samples to the colours of cells."""
