"""Splits, ISC, the choice of settings on validation trials, significance and decoding."""
