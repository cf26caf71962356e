"""Dataset, and what is known about its channels and stimulus segments."""
