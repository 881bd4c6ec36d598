"""A board and chips that exist only in memory, modelled at their pins."""
