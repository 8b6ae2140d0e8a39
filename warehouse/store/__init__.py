"""The writer's database: its layout and lock, its results, and its published and saved copies."""
