"""Lesson 1: what a p-value is."""
