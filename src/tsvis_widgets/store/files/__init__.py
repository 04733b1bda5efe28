"""The files of a store, as docs/store-format.md describes them."""
