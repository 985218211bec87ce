"""Quicker likelihoods for replicates, each with a check of its error."""
