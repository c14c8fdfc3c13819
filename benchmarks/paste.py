"""Puts fresh tables into a page: `python -m benchmarks.speed | python -m benchmarks.paste PAGE`.

Each table of the input replaces the page's table with the same header.
"""

import re
import sys
from pathlib import Path

TABLE = re.compile(r"^(\|.*\n)(?:\|.*\n)+", re.MULTILINE)


def main(page):
    fresh = {table[1]: table[0] for table in TABLE.finditer(sys.stdin.read())}
    text = TABLE.sub(lambda old: fresh.pop(old[1], old[0]), page.read_text(encoding="utf-8"))
    page.write_text(text, encoding="utf-8")
    if fresh:
        sys.exit(f"{page} has no place for:\n\n" + "\n".join(fresh.values()))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
