"""This package takes shift registers through their test mode, for open-circuit detection (OCD).

`mode_switch` enters and leaves the mode, `detection` tests the LEDs within it, and `mode_reset`
undoes whatever a last run may have left.
"""
