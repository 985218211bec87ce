"""The quantile chi-square test of Rublík (1997)."""
