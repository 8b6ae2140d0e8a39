"""The jobs that come last and look across the products: in-season scores, and advisories."""
