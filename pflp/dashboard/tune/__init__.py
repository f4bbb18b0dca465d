"""The Tune tab: settings side by side, sweeps and Table 1."""
