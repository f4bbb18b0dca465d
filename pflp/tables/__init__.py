"""A user's file to points and names: formats, text, numbers and columns."""
