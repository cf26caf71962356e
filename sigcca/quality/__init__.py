"""Checks of the trials for what would spoil or flatter a fit."""
