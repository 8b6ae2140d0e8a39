"""What goes to other people: exported tables, the bulletin and the forecast document."""
