"""Puts similar channels side by side, and groups them in a tree."""
