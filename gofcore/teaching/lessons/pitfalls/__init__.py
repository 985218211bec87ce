"""Lesson 8: two ways to get a wrong p-value."""
