"""What an analysis found: the record itself, in words and as tables."""
