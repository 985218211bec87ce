"""Where can the true distribution function lie?"""
