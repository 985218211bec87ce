"""Statistics and bands that compare samples with each other, through their pooled ranks."""
