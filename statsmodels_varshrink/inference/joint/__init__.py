"""One bootstrap for several results, which may have other columns and rows."""
