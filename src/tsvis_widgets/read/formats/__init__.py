"""Files that a library reads for us, with a module for each."""
