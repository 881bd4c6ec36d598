"""The checks of `ledctl doctor`."""
