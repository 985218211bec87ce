"""What all visitors share: the server, the cache of results and running jobs."""
