"""Next year's return or survival, and what it means for the stock."""
