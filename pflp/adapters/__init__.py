"""Labels for a user's own Matplotlib and HoloViews plots."""
