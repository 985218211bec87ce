"""Lesson 11: "not significant" is not "the same"."""
