"""The joint law of forecast errors, and scenarios."""
