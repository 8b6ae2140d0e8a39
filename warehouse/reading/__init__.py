"""From the bytes of a file to validated rows of an input table."""
