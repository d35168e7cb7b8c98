"""Lecture 14's form, from a table to a saved report, as a user works it."""

import io
from pathlib import Path

import nbformat
import pandas as pd
import pypdf

from tests.browser.test_lab import PIXELS, eventually, move_a_control


def test_upload_confirm_ask_save_and_paste(lab):
    page = lab.run("lecture_notebooks/14_your_own_data.ipynb")
    explorer = page.locator(".relbayes-explorer").first
    explorer.scroll_into_view_if_needed()
    before = eventually(page, lambda: explorer.evaluate(PIXELS))
    move_a_control(page, explorer)
    eventually(page, lambda: explorer.evaluate(PIXELS), differs_from=before)

    form = page.locator(".relbayes-form")
    form.get_by_text("Read: 70 units, with 12 failures and 58 survivors.").wait_for()
    header = "hours <b>$x$</b>"
    table = pd.DataFrame({header: [410, 780, 1130, 1560, 1600, 1600], "status": [1] * 4 + [0] * 2})
    table.to_excel(workbook := io.BytesIO(), index=False)
    with page.expect_file_chooser() as chooser:
        form.get_by_role("button", name="Upload").click()
    chooser.value.set_files({"name": "rig.xlsx", "mimeType": "", "buffer": workbook.getvalue()})
    form.get_by_text('Column "status" is ambiguous').wait_for()
    form.get_by_label("Failure is").fill("1")
    form.get_by_text("Read: 6 units, with 4 failures and 2 survivors.").wait_for()
    assert form.get_by_text(header, exact=True).count() == 2

    form.get_by_label("Mission time").fill("500")
    form.get_by_label("Models").fill("weibull")
    form.get_by_role("button", name="Analyse").click()
    form.get_by_text("the reliability at 500 hours is at least 0.5805").wait_for()
    assert form.locator("img").count() == 3

    form.get_by_role("button", name="Save the report").click()
    form.get_by_text("Saved ").wait_for()
    report = pypdf.PdfReader(lab.folder / "lecture_notebooks" / "report.pdf")
    assert "0.5805" in report.pages[0].extract_text()
    form.get_by_role("button", name="Save the report").click()
    form.get_by_text("report.pdf exists already").wait_for()

    form.locator("select").first.select_option(label="safe-life: a few parts run to failure")
    form.locator("textarea").fill("disk\tcycles\nA\t27000\nB\t21700\n")
    form.get_by_text("The first rows of pasted.txt").wait_for()
    form.get_by_label("--scatter-factor").fill("6")
    form.get_by_role("button", name="Analyse").click()
    form.get_by_text("The safe life is 6,982 cycles").wait_for()
    assert "Traceback" not in page.locator(".jp-Notebook").inner_text()


def test_large_uploads_other_workbooks_and_a_file_by_name(lab, tmp_path):
    cell = nbformat.v4.new_code_cell("from relbayes.explorers.own_data import DataForm\nDataForm()")
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python"}}
    nbformat.write(nbformat.v4.new_notebook(cells=[cell], metadata=kernel), lab.folder / "f.ipynb")
    page = lab.run("f.ipynb")
    form = page.locator(".relbayes-form")
    form.get_by_text("of up to 50 MB.").wait_for()
    assert "may ignore" not in form.inner_text()

    def upload(path):
        with page.expect_file_chooser() as chooser:
            form.get_by_role("button", name="Upload").click()
        chooser.value.set_files(path)

    for rows, expected in [(490, "Read: 490 units"), (510, "larger than the limit of 50 MB")]:
        lines = (f"{400 + i},F,{'x' * 100_000}\n" for i in range(rows))
        (large := tmp_path / "large.csv").write_text("hours,status,note\n" + "".join(lines))
        upload(large)
        form.get_by_text(expected).wait_for()
    for name in ("rig.xls", "rig.ods"):
        upload(Path(__file__).parents[1] / "data" / "workbooks" / name)
        form.get_by_text("Several sheets hold data").wait_for()
        (lab.folder / "named.csv").write_text("hours\n410\n780\n")
        form.get_by_placeholder("Or the name of a file").fill("named.csv")
        page.keyboard.press("Enter")
        form.get_by_text("Read: 2 units").wait_for()
