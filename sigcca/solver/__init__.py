"""The matrix-free solver: lagged products, shrinkage, the eigensolver and the estimator."""
