"""Levels in; timed wire steps out. Pure."""
