"""Drawings of instances, steps and results."""
