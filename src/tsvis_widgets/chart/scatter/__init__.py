"""One series against another: as a widget, or in a panel under its chart. js/scatter/ is the other half."""
