"""Short lessons. Each turns at most three choices into a figure and what to notice in it."""

from sigcca.lessons import chance, groups, lags, noise, overfitting, patterns, rho

LESSONS = tuple(each.LESSON for each in (noise, overfitting, rho, lags, patterns, chance, groups))
