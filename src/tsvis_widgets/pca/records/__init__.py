"""The stored records, and how new rows are matched to their features."""
