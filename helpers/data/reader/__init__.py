"""`read_series`, in stages: bytes to rows, rows to a table, its columns, and their numbers and times."""
