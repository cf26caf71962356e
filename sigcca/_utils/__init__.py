"""What every layer may use: checks, a cache, whole-file writes, progress and threads."""
