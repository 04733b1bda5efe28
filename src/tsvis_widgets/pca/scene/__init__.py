"""What is drawn of a map: in the page, and in a figure."""
