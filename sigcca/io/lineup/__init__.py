"""Stage 2 of loading: which span of which recording is whose response to what."""
