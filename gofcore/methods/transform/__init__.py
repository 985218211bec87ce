"""The probability integral transform of exact, rounded, censored and truncated values."""
