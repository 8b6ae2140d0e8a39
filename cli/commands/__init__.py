"""A module for each command, or for a few that go together.

Those that write import their libraries when they run, so that query commands start quickly.
"""
