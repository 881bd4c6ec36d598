"""This package is ledchain-mqtt, which offers a board over MQTT and to Home Assistant.

`bridge` is the main loop, with its `inbox`. On the broker's side, `access` has the address and
credentials, `broker` the connection, `topics` the names, `payloads` the commands' syntax, and
`discovery` the announcements to Home Assistant. `subscriptions` knows what the broker has refused,
and `receipts` which retained commands were already carried out.

On the daemon's side, `board` reads states and carries out commands. It leaves LEDs and groups to
`lights`, which builds on `lamp_states` and `memory`; and texts and pages to `signs`. `reading` and
`rounds` decide what is read when.
"""
