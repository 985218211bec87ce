"""Lesson 9: censoring and truncation."""
