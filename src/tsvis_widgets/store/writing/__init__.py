"""From what users pass to new segments, in bounded memory."""
