"""A video outside the notebook: as a figure, a movie file or a saved page."""
