"""Reading tables as people save them. Used by the readers of return histories and life tables."""

#: The largest data file that is read, in bytes.
LARGEST_FILE = 5_000_000
