"""This package holds what is known of each chip, as data. It does no I/O.

`catalogue` has what the wires need: outputs, clock, latch and test mode. `protocols` has the ways
in which chips are told their picture. `ratings` has the electrical figures, and `circuit` the
user's description of what surrounds the chips. `formulas` combines those two into currents,
voltages and heat. `mode_rules` says how a mix of chips is taken through the test mode, and
`unknown` what to say of a name that the catalogue lacks.
"""
