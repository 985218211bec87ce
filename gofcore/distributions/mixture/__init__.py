"""Mixtures of normal, lognormal and Weibull laws. Their searches are in `fitting.mixture`."""
