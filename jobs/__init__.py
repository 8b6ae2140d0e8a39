"""The products: each reads tables, calls a model and returns result frames."""
