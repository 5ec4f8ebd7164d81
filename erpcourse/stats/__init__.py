"""The statistics. Nothing here draws a figure or touches a file."""

from .._moved import keep_old_paths

keep_old_paths(__name__)
