"""Stage 1 of loading: find the files, and read their headers."""
