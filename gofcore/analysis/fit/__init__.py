"""Which member of a family suits a sample best?"""
