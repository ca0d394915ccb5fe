"""Input checks, the lagged design and the FRED reader."""
