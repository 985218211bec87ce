"""Lesson 10: rows that are not alike."""
