"""Stage 3: from a table as it was laid out to one with a row for each observation."""
