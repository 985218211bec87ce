"""Families of distributions, their fitting, and the strings that name them."""
