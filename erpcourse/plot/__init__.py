"""What ``.plot()`` draws. Nothing here needs a notebook."""
