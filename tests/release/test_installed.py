"""The package as a user gets it: in a new environment, away from the checkout and without the book's tools."""

import re
import subprocess
import sys
import venv
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
EXAMPLES = "\n".join(re.findall(r"```python\n(.*?)```", (ROOT / "README.md").read_text(encoding="utf-8"), re.DOTALL))
ALONE = """
import importlib.util, sys, helpers
assert not {"pandas", "pyomo", "numba", "matplotlib"} & set(sys.modules), "importing must stay light"
assert "site-packages" in helpers.__file__
assert not any(map(importlib.util.find_spec, ["IPython", "papermill", "jupyter_book", "dask"]))
assert all(getattr(helpers, name) for name in helpers.__all__)
"""


def run(*command, cwd):
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done


def test_the_readme_example(tmp_path):
    done = run(sys.executable, "-c", EXAMPLES, cwd=tmp_path)
    assert "profit" in done.stdout
    assert "synthetic stand-in" in done.stderr


@pytest.mark.wheel
def test_from_a_wheel_and_from_git(tmp_path):
    run(sys.executable, "-m", "build", "--wheel", "--outdir", tmp_path, ROOT, cwd=tmp_path)
    venv.create(tmp_path / "new", with_pip=True)
    python = tmp_path / "new" / ("Scripts" if sys.platform == "win32" else "bin") / "python"
    for source in (next(tmp_path.glob("*.whl")), f"git+{ROOT.as_uri()}"):
        run(python, "-m", "pip", "install", "--no-compile", "-c", ROOT / "constraints.txt", source, cwd=tmp_path)
        run(python, "-c", ALONE, cwd=tmp_path)
        assert "profit" in run(python, "-c", EXAMPLES, cwd=tmp_path).stdout
        run(python, "-m", "pip", "uninstall", "--yes", "cost-of-a-cycle", cwd=tmp_path)
