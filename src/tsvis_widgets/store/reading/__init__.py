"""One state of a store, as a dataset, a table or a frame."""
