"""Tables in files of text: their encoding, dialect, header and body."""
