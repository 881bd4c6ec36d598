"""This package judges a design on paper: a configuration goes in, and findings come out.

It does no I/O, and the service does not use it. `review` runs every check of one chain for `ledctl
check`, and `finding` is what each check yields.

- `currents`, `voltages`, `heat` and `logic` hold the electrical table against the chips' ratings.
  `usage` counts the outputs that can be on at once, for them.
- `signals` checks the choice of lines, and estimates the speed. `self_dimming` does that for chips
  that dim by themselves.
- `on_off`, `fault_handling` and `unattended` check relays, spares and schedules. `scanning` works
  out which LEDs a scan can test, for them.
- `hookup` lists the wires for `ledctl init`, with the pins' names from `pinouts`.
"""
