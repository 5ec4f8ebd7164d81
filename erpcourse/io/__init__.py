"""MNE objects, tables, files and example datasets, turned into `ERPs`.

`patterns` finds the files, and `formats` has a module for each kind. Every reader yields
`align.Average` objects, with the help of `epochs` for single trials and `frames` for tables.
`study` averages the trials and has `align` stack the result. `people` says who is read, and
`notices` keeps what the user is told.
"""
