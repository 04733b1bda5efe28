"""Any data, as blocks of rows in time order."""
