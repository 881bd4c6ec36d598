"""This package makes layers: of callers' requests, of streams, of pages and of schedules.

It checks the limits and decides what is to be painted where. Each chain then shows and saves its
own share.
"""
