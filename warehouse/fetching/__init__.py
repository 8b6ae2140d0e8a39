"""Getting the files that agencies publish at fixed addresses."""
