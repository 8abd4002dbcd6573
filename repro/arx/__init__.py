"""Fitting logged runs by least squares."""
