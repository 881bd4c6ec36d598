"""The ledchain command line."""
