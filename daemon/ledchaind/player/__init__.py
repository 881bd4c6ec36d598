"""This package is the player: the small real-time process that owns one bus.

The service sends it frames that are ready to play (`messages`, over a `channel`). From the outside
in:

- `main` is where the process begins, once the service has forked it.
- `loop` decides what the process does next: a step, a message or a scan's job.
- `chain` is one chain on the bus, which `opening` brings up, and which may fail and be retried.
- `sequencer` decides which frame that chain shows, and `shift_timer` follows how long it shifts.
- The driver of the chain's protocol, from `ledchaind.protocols`, moves the pins.

`jobs` and `readback` do a scan's work on the wires, and `virtual` serves commands
for virtual chips. The player imports little, so that it starts quickly and stays small.
"""

# The kernel's interrupt threads run at 50. At that priority, we would starve the SPI controller's.
REALTIME_PRIORITY = 49
