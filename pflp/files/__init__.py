"""Bytes in and out: archives, benchmark files and examples."""
