"""ISC, its nulls and significance, and stimulus decoding."""
