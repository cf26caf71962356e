"""From recordings to trials: reference, band, rate, envelope and quality checks."""
