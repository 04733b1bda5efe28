"""Times: how cells spell them, and which columns of a table hold its time."""
