"""The dashboard: state in plain or Param classes, views in Panel."""
