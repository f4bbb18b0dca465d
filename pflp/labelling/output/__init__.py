"""Placed labels as SVG, PNG, PDF, CSV and GeoJSON."""
