"""Stage 1: the text of every cell, whatever kind of file holds it."""
