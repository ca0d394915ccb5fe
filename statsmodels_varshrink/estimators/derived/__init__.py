"""Candidates that are made from another."""
