"""Pictures of chains and displays, for `ledctl watch` and `ledctl snapshot`.

`terminal` draws the `model` with rich. `layout` turns it into `shapes`, which `svg` and `png` draw.
Nothing is imported here, so that a verb loads only the library that it needs.
"""
