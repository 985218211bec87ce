"""Lesson 2: the identity process."""
