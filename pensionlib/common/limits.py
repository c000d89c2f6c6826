"""The sizes beyond which a file is refused."""

#: The largest data file that is read, and the most that a workbook or archive may unpack to, in bytes.
LARGEST_FILE, LARGEST_UNPACKED = 50_000_000, 100_000_000
#: The limits of one sheet, or one text file.
MOST_ROWS, MOST_CELLS = 500_000, 10_000_000
