"""This package turns font files into fonts. Only a configuration that names one loads it.

`opening` reads a file, and `rendering` has FreeType draw its glyphs.
"""
