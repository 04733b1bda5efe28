"""`compare`, and the widget that it returns. js/runs/ is the other half."""
