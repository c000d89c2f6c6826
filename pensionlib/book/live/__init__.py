"""The forms that answer in a reader's browser, by running `pensionlib.answers` under Pyodide."""
