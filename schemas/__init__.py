"""Every table and setting, declared once."""
