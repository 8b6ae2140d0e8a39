"""What the products share on purpose. They import nothing else from each other."""
