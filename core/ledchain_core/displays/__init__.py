"""This package holds the kinds of display. It does no I/O.

A kind is a subclass of `display.Display` in a file of its own: `bar`, `matrix`, and the three rows
of characters, `digits`, `nixies` and `dot_characters`, which share `digit_row`. Each reads its own
keys (through `keys`), turns text or a value into levels, and says how it looks on a `screen`.
`kinds` lists them.

`typeset` spells text in the `fonts`, `text_block` lays it out on a matrix, and `legibility` says
what text is read when segments are dead.
"""
