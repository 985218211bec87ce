"""Lesson 3: Old Faithful."""
