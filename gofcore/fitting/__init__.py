"""Maximum likelihood for a whole batch of samples at once. Start reading at `estimating`."""
