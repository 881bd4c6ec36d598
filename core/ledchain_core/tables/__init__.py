"""This package reads TOML files as tables of typed values, with the place of each problem.

`source` turns a file's bytes into TOML, and knows the line of each key. `table` reads one table key
by key, and has the parsers for single values. `amending` lays one file's keys over another's. The
readers of ledchain.toml and follow.toml are both built on this package. It opens no file itself.
"""
