"""The Watch page as one HTML file that needs no server: the live page's own scripts, on recorded frames."""
