"""Files as people and publishers save them, read into a `History` or a `LifeTable`."""

from pensionlib.readers.history_file import read_history
from pensionlib.readers.life_table_file import read_life_table

__all__ = ["read_history", "read_life_table"]
