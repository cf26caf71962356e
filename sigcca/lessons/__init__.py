"""Six short lessons. Each turns at most three choices into a figure and what to notice in it."""

from sigcca.lessons import chance, lags, noise, overfitting, patterns, rho

LESSONS = tuple(module.LESSON for module in (noise, overfitting, rho, lags, patterns, chance))
