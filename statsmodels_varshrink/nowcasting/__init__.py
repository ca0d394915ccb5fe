"""Quarterly series from monthly ones."""
