"""One analysis from start to finish: Settings and a Dataset in, a Result out."""
