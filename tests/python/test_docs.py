"""Runs the Python examples of each page, and the cells of each notebook, as one script.

An example that needs more than this machine follows the line `<!-- not run -->`.
"""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

REPOSITORY = Path(__file__).parents[2]
EXAMPLE = re.compile(r"(?<!<!-- not run -->\n)^```python\n(.*?)^```", re.DOTALL | re.MULTILINE)
PAGES = ["README.md", "docs/*.md", "tests/released/manual/*.md"]
SCRIPTS = {
    page.relative_to(REPOSITORY).as_posix(): EXAMPLE.findall(page.read_text("utf-8"))
    for pattern in PAGES
    for page in sorted(REPOSITORY.glob(pattern))
}
for notebook in sorted(REPOSITORY.glob("docs/notebooks/*.ipynb")):
    cells = json.loads(notebook.read_text("utf-8"))["cells"]
    code = ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]
    SCRIPTS[notebook.relative_to(REPOSITORY).as_posix()] = code


@pytest.mark.parametrize("page", [name for name, examples in SCRIPTS.items() if examples])
def test_the_examples_run(page, tmp_path):
    line = [sys.executable, "-c", "\n".join(SCRIPTS[page])]
    no_window = os.environ | {"MPLBACKEND": "Agg"}
    ended = subprocess.run(line, cwd=tmp_path, env=no_window, capture_output=True, text=True)
    assert ended.returncode == 0, ended.stderr


def test_the_guide_shows_every_public_name_as_code():
    import wardrop

    guide = (REPOSITORY / "docs" / "python.md").read_text("utf-8")
    shown = {*re.findall(r"\bwardrop\.(\w+)", guide), *re.findall(r"`([A-Z]\w+)[`.]", guide)}
    assert [name for name in wardrop.__all__ if name not in shown] == []
