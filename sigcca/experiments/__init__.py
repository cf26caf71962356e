"""The paper's two experiments: ISC against training duration and against group size."""
