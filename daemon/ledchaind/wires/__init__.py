"""This package drives SPI, GPIO and PWM, real or virtual, behind one interface.

`interfaces` says what a board offers: lines, ports and PWM channels. There are two boards. `linux`
is the real one, made of `gpio`, `spi` and `pwm`, and the package `virtual` is the other.

`chain_wires` claims what one chain needs from either board, and is what the player uses. Its parts
are `gate` for the enable pin, `row_lines` for selects, `bit_bang` for a port without SPI, and
`flipped` for inverted signals. `darken` stands alone, and runs when a player has been killed.
"""
