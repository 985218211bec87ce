"""Normal mixtures: the family, and the search among its local maxima."""
