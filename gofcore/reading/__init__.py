"""A table to a sample, with a note of all that was skipped or assumed."""
