"""The small real-time process that owns one bus and plays steps on it."""
