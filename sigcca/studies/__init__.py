"""The question of a study: conditions, groups and scores, set against a result."""
