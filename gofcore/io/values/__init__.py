"""What the text in a column means: numbers as people write them, limits and units."""
