"""Panels: VARs and local projections of several countries or firms."""
