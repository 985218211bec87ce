"""Bytes to a table: names, and columns of numbers, times or text."""
