"""What the verbs for setting up need. Only these use the daemon's own packages."""
