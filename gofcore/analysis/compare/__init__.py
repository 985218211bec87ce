"""What fits better?"""
