"""This package has the protocols, which are the ways in which chips are told their picture.

Each protocol is one module, with two halves:

- `make_encoder` gives an `Encoder`. That runs in the service, and turns a picture into a frame.
- `make_driver` gives a `Driver`. That runs in a player. It sends frames, and knows how to start,
  refresh and darken the chips.

Nothing above this package knows what a frame's bytes mean. `shift_register` is the protocol of
plain shift registers, which the player must dim and multiplex: `step_player` times that, and `ocd`
takes them through their test mode. `max7219` and `tlc5947` are for chips that dim by themselves,
and share `self_dimming`. The facts that a configuration needs are in
`ledchain_core.chips.protocols`.
"""
