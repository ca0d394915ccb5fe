"""Standard errors, the bootstrap and joint bands."""
