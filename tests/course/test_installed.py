"""The product as it arrives: a wheel, unpacked outside the checkout."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


def run(*command, **options):
    done = subprocess.run([sys.executable, *map(str, command)], capture_output=True, **options)
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout.decode()


def test_a_wheel_carries_the_course_and_its_templates(tmp_path):
    pytest.importorskip("hatchling")
    run("-m", "hatchling", "build", "--target", "wheel", "--directory", tmp_path, cwd=ROOT)
    run("-m", "zipfile", "--extract", next(tmp_path.glob("*.whl")), tmp_path / "site")
    outside = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(tmp_path / "site")}}
    where = run("-c", "from relbayes import resources; print(resources.TEMPLATES)", **outside)
    assert Path(where.strip()).is_relative_to(tmp_path.resolve())

    run("-m", "relbayes", "lab", "mine", "--copy-only", **outside)
    assert {"examples", "exercises"} < {path.name for path in (tmp_path / "mine").iterdir()}
    run("-m", "relbayes", "build", "mine/lecture_notebooks/01_bayes_theorem.ipynb", **outside)
    written = {path.name for path in (tmp_path / "reports").glob("[!.]*")}
    assert written == {"01_bayes_theorem.html", "01_bayes_theorem.pdf", "index.html"}
