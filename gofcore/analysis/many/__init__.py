"""Does one model hold across many samples?"""
