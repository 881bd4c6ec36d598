"""Layers, effects and displays in; a level for each output out. Pure."""
