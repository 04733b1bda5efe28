"""Which series share a lane, in what order the lanes come, and which of them are on screen."""
