"""The paper's Figures 2 and 3."""
