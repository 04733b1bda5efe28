"""Several files, or several tables in one file, read as one table."""
