"""A run that can be walked: its timeline, what is on show, narration, links and saved runs."""
