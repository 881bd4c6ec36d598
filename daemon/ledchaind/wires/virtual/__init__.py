"""This package is a board and chips that exist only in memory, modelled at their pins.

`chips` models the silicon of shift registers, and `max7219` and `tlc5947` build on that. They share
no code with the encoders. `chain` puts pins, a history and faults around it, and `board` connects
those pins to lines and an SPI bus. `commands` are what the service can ask of a virtual chain, and
`vcd` records its pins for a waveform viewer.
"""
