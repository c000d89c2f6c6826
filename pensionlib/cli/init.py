"""The command ``pensionlib init``."""

from pathlib import Path

import click

from pensionlib.cli.options import PATH
from pensionlib.cli.terminal import console, exit_on_error


@click.command()
@click.argument("folder", metavar="DIR", type=PATH)
@click.option("--no-solutions", is_flag=True, help="Leave out the solutions to the exercises.")
@exit_on_error()
def init(folder: Path, no_solutions: bool) -> None:
    """Write an editable copy of the book's sources, for coursework."""
    from pensionlib.book.working_copy import write_copy

    write_copy(folder, solutions=not no_solutions)
    console.print(f"Wrote {folder}. Inside that folder, pensionlib's commands and notebooks use this copy.")
