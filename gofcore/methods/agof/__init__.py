"""Almost goodness-of-fit (Baíllo and Cárcamo, 2024)."""
