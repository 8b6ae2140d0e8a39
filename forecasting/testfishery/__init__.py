"""Run size and timing in season, from a daily index of abundance (Gazey and Palermo 2000)."""
