"""Lesson 7: every model is wrong."""
