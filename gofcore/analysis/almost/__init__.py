"""Is the model close enough?"""
