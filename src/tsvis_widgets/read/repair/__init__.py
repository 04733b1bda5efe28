"""Times and numbers that arrived as text, in a file or in a frame. Imported only when there is such text."""
