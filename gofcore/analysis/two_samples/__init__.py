"""Do samples share one distribution, where do they differ, and are they close enough?"""
