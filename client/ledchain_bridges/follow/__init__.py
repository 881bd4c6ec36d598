"""This package is ledchain-follow, which shows units, links, disks, load and files on LEDs.

A source gives `readings`. `units` watches systemd, and `polling` asks the other sources, which
`kernel` and `number_file` read. Each table of follow.toml has a `sensor`. An `indicator` turns its
reading into a look (`looks`) and a state for relays (`relays`), which `ledchain_bridges.held` or
`pages` paints. A light sensor goes through `steadying` to the `dimmers` instead. `bridge` is the
main loop. The file itself is read by `ledchain_core.follow`.
"""
