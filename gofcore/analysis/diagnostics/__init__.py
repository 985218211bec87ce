"""What did one test see? The identity process, cluster counts and quantiles."""
