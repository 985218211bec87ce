"""Lesson 4: why bands differ."""
