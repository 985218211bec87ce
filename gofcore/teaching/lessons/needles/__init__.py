"""Lesson 5: needles in a haystack."""
