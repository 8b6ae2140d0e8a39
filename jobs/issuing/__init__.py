"""What goes to other people: exported tables and the bulletin."""
