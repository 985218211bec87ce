"""The search among the many local maxima of a mixture's likelihood."""
