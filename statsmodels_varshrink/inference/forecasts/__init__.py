"""The joint distribution of forecast errors, and scenarios."""
