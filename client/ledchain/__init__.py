"""Talk to ledchaind, the service that drives chains of LED and VFD driver chips.

with ledchain.connect() as leds:
    leds.set("fault", "on")
"""

__version__ = "0.1.0"
