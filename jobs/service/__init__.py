"""Running with nobody there: the scheduler, and its notices."""
