"""What does the fit say about percentiles and chances, and how surely?"""
