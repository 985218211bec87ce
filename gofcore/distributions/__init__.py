"""Families of distributions, and the strings that name them. Searches are in `fitting`."""
