#!/bin/sh
# Blink the LED "fault" for a minute, then print the health of the chain "panel".
set -eu

# LEDCHAIN_BUS, if it is set, is the address of a private bus.
bus() { busctl ${LEDCHAIN_BUS:+--address="$LEDCHAIN_BUS"} "$@"; }

# An a{sv} is written as its number of entries, then a key, a type and a value for each.
bus --quiet call org.ledchain1 /org/ledchain1 org.ledchain1.Manager \
    Blink 'sa{sv}' fault 2 period-ms u 500 duration-ms t 60000

bus get-property org.ledchain1 /org/ledchain1/chain/panel org.ledchain1.Chain Health
