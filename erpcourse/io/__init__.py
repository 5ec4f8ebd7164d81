"""MNE objects, tables, files and example datasets, turned into `ERPs`.

Every reader yields `align.Average` objects, and `align.assemble` checks and stacks them. `files`
finds the paths, and `formats` has a module for each kind of file.
"""
