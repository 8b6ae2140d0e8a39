"""Ocean distribution and harvest, from tags."""
