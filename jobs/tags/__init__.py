"""This year's marine survival from tag recoveries, and the warnings that follow."""
