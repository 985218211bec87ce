"""What may be amiss with a column's values. Each module settles what it can, and asks the rest."""
