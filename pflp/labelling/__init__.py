"""A user's table to placed labels: text size, projection, obstacles and priority."""
