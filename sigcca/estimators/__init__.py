"""Fitting on a Dataset: one fold, the search on validation trials, SIGCCA and SIGCCACV."""
