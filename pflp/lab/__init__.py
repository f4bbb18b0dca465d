"""Experiments: sweeps, comparisons and the paper's Table 1."""
