"""Draws of a fit's parameters, from which every confidence interval is read."""
