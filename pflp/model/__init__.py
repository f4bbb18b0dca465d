"""Instances, candidate geometry, conflicts, f(S) and c(S)."""
