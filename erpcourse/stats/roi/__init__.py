"""Regions of interest: their selection, their test, and when that test is valid."""
