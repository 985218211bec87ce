"""From where on does the tail follow a power law, or a generalised Pareto distribution?"""
