"""What a scan sends, and what its readings mean. Pure."""
