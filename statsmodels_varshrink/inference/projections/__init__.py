"""The errors of projections on one shock."""
