"""Lesson 6: clusters."""
