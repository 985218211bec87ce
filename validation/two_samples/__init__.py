"""The error rates and the power of `compare_samples`."""
