"""Marking a student's functions by how they behave, and a student's tables by the printed ones."""

from pensionlib.coursework.assessment import Assessment, Marked, assess
from pensionlib.coursework.tables import mark

__all__ = ["Assessment", "Marked", "assess", "mark"]
