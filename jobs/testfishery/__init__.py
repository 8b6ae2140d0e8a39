"""This year's run size and timing from a daily index."""
