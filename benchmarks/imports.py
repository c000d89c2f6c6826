"""Time ``pensionlib import`` on publishers' files, which may not be shipped. Prints rows for docs/performance.md.

PENSIONLIB_SAMPLES names a folder with ``published/expected.json``, which lists each file and its options.
"""

import json
import os
from pathlib import Path

from commands import cells, measure


def main() -> None:
    listed = Path(os.environ.get("PENSIONLIB_SAMPLES", "samples"), "published", "expected.json").resolve()
    if not listed.is_file():
        print(f"There is no {listed}, so no import is timed.")
        return
    for case in json.loads(listed.read_text(encoding="utf-8")):
        if "refused" not in case:
            used = measure("import", case["kind"], str(listed.with_name(case["file"])), *case["options"])
            print(f"| `import {case['file']}` | {cells(*used)} |", flush=True)


if __name__ == "__main__":
    main()
