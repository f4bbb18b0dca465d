"""Courses: lessons read from Markdown, practice questions, and where a visitor is among them."""
