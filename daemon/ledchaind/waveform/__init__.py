"""This package turns a picture's levels into the frames that a player plays. It is pure.

`encoder` says what every protocol's encoder does, with `load` for the power budget and `tubes` for
the figures of nixies. `steps` has the frames themselves.

`plane_encoder` is the encoder of plain shift registers. It has `planes` split the levels into bit
planes, and `slot` lay each slot's planes out in time. How long a slot is, and how many planes fit
into it, comes from `ledchain_core.timing`, and `shortfalls` says where that is less than was asked.
"""
