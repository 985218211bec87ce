"""Recordings that hide part of a sample: censoring, truncation and tables of classes."""
