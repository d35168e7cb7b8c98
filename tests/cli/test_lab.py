import hashlib
import json
import subprocess
import sys

from click.testing import CliRunner

from relbayes.cli import main
from relbayes.resources import LECTURES

FIRST = "lecture_notebooks/01_bayes_theorem.ipynb"
ORIGINAL = (LECTURES.parent / FIRST).read_bytes()


def copy(folder, *options):
    result = CliRunner().invoke(main, ["lab", str(folder), "--copy-only", *options])
    assert result.exit_code == 0, result.output
    return result.output


def test_a_changed_file_is_kept_and_a_deleted_one_restored(tmp_path):
    copy(tmp_path)
    (tmp_path / FIRST).write_text("my work")
    assert "0 file(s) added, 0 updated, 1 kept" in copy(tmp_path)
    (tmp_path / ".relbayes-copied.json").write_text("damaged")
    copy(tmp_path)
    assert (tmp_path / FIRST).read_text() == "my work"
    (tmp_path / FIRST).unlink()
    copy(tmp_path)
    assert (tmp_path / FIRST).read_bytes() == ORIGINAL


def test_an_untouched_file_of_an_earlier_release_is_updated(tmp_path):
    (tmp_path / FIRST).parent.mkdir()
    (tmp_path / FIRST).write_bytes(b"old")
    record = {FIRST: hashlib.sha256(b"old").hexdigest()}
    (tmp_path / ".relbayes-copied.json").write_text(json.dumps(record))
    assert "1 updated" in copy(tmp_path)
    assert (tmp_path / FIRST).read_bytes() == ORIGINAL


def test_solutions_are_copied_only_on_request(tmp_path):
    copy(tmp_path)
    assert (tmp_path / "exercises/01_bayes_theorem.ipynb").exists()
    assert not (tmp_path / "exercises/solutions").exists()
    copy(tmp_path, "--solutions")
    assert (tmp_path / "exercises/solutions/01_bayes_theorem.ipynb").exists()


def test_within_a_copy_no_second_copy_is_made(tmp_path, monkeypatch):
    copy(tmp_path)
    monkeypatch.chdir(tmp_path)
    assert CliRunner().invoke(main, ["lab", "--solutions", "--copy-only"]).exit_code == 0
    assert (tmp_path / "exercises" / "solutions").is_dir()
    assert not (tmp_path / "relbayes-course").exists()


def test_a_file_in_place_of_the_folder_is_bad_input(tmp_path):
    (tmp_path / "taken").write_text("mine")
    result = CliRunner().invoke(main, ["lab", str(tmp_path / "taken"), "--copy-only"])
    assert result.exit_code == 2
    assert "Cannot write" in result.stderr


def test_help_imports_nothing_heavy():
    code = "import sys, relbayes.cli; print(*{'numpy', 'sympy', 'nbformat'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code]).strip() == b""
