"""From a chart's data and traits to what is drawn: in the page, in a saved page and in a figure."""
