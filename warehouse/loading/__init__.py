"""Putting the rows of a file into the store, and taking them out again."""
