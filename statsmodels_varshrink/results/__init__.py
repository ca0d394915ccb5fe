"""Labelled results, summaries and plots."""
