"""The kernels that place boxes by points."""
