"""How people write numbers, dates, ages and units."""
