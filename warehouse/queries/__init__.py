"""Questions put to the published warehouse. They import no library but duckdb."""
