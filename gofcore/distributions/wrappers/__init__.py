"""Families that are made from any other."""
