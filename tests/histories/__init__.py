"""These tests play random histories on a real daemon, and check after each step what always holds.

A seed fixes an installation and a history of requests, faults, scans, reloads and restarts. The
layer stack is not modelled. The checks compare three things: what the virtual chips drive, what the
daemon reports, and what the test has really asked and broken.

    installation.py   draws chains, LEDs and displays, and writes their configuration
    steps.py          has a class for each thing that can happen
    script.py         draws a history of those steps
    bench.py          holds the daemon, and the truth about its lamps and requests
    view.py           reads the chips and the reports once a step has settled
    turn.py           is what a check is given: one step, with the views before and after it
    rules.py          has a function for each of the six rules
    account.py        holds the reports, and the manual's other promises, to the chips
    pages.py          does so for pages and timers
    play.py           plays, shrinks and prints histories; it is also a program

A new feature joins with its keys in installation.py, a step in steps.py, a line in `Script.DRAWS`,
and a function in account.py. Pictures must stand still between steps, so that no check depends on
how fast the machine is.
"""
