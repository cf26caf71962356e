"""Stage 3 of loading: read the lined-up samples into a Dataset."""
