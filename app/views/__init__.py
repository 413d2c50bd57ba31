"""Plots, sketches, 3D views and the report."""
