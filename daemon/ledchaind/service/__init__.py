"""Start, stop, reload, scheduling, the journal and stored state."""
