"""The five papers: a module of simulations each, beside its published numbers."""
