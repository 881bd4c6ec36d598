"""The D-Bus objects: translation only."""
