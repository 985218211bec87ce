"""Distributions that samples are drawn from, and the papers' named alternatives."""
