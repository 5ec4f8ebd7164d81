"""Build the website, and hand out copies of the lessons."""
