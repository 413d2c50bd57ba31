"""Run the benchmarks that the verification manual names, and write their tables into its pages.

A page names a command in a comment, and the command's output replaces all up to the next
`<!-- end -->`. Each table is saved as it comes. Those on speed need an idle machine.
"""

import argparse
import re
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PAGES = ROOT / "docs/verification"
BLOCK = re.compile(r"<!-- benchmarks/(?P<command>.+?) -->\n.*?<!-- end -->", re.DOTALL)


def output_of(command, parts):
    script, *words = command.split()
    with tempfile.TemporaryDirectory() as work:
        words = [{"PARTS": parts, "WORK": work}.get(word, word) for word in words]
        return subprocess.check_output(
            [sys.executable, ROOT / "benchmarks" / script, *words], text=True
        )


def tables_in(output):
    """Return the Markdown tables alone, as OpenCASCADE prints its own lines between their rows."""
    rows = "\n".join(line for line in output.splitlines() if line.startswith("|"))
    return re.sub(r"\n(?=.*\n\|---)", "\n\n", rows)


def write_table(page, command, table):
    def replaced(block):
        if block["command"] != command:
            return block[0]
        return f"<!-- benchmarks/{command} -->\n\n{table}\n\n<!-- end -->"

    page.write_text(BLOCK.sub(replaced, page.read_text("utf-8")), "utf-8")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="Run only the commands that hold one of these")
    parser.add_argument("--parts", type=Path, help="A folder of real parts, with their cases")
    arguments = parser.parse_args()
    for page in sorted(PAGES.glob("*.md")):
        for command in BLOCK.findall(page.read_text("utf-8")):
            if not any(word in command for word in arguments.words or [""]):
                continue
            if "PARTS" in command and not arguments.parts:
                print(f"{command}: left as it is, since it needs --parts")
                continue
            print(command, flush=True)
            write_table(page, command, tables_in(output_of(command, arguments.parts)))


if __name__ == "__main__":
    main()
