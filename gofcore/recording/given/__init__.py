"""Other columns that a value depends on, and the rows of a design."""
