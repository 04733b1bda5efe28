"""Applies a model to rows in time order: scores, alarms and blame."""
