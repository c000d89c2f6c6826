"""A saver's or a sponsor's question in, numbers and sentences out.

The explore notebooks and the book's live forms both call this package. The forms run it in a browser, so it needs
only NumPy and the standard library, unless the question names a file.
"""

from pensionlib.answers.answer import Answer, Column, Curves, Fans, Table, finished

__all__ = [
    "Answer",
    "Column",
    "Curves",
    "Fans",
    "Table",
    "finished",
]
