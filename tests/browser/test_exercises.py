"""A student's first problem, in real JupyterLab."""


def run(page, cell, source=None):
    editor = cell.locator(".cm-content")
    editor.click()
    if source is not None:
        editor.fill(source)
    page.keyboard.press("Control+Enter")


def test_a_wrong_answer_is_explained_and_a_right_one_is_counted(lab):
    page = lab.run("exercises/01_bayes_theorem.ipynb")
    cells = page.locator(".jp-Notebook .jp-CodeCell")
    statement, answer, check, summary = cells.nth(1), cells.nth(2), cells.nth(3), cells.last
    statement.get_by_text("You toss the coin once").wait_for()
    statement.locator("mjx-container").first.wait_for()
    summary.get_by_text("0 of 5 solved").wait_for()
    assert page.get_by_text("This problem is not attempted").count() == 5

    run(page, answer, "coin_evidence, coin_posterior = '<i>$x$</i>', [0.06, 0.35, 0.08]")
    run(page, check)
    feedback = check.locator(".jp-OutputArea")
    feedback.get_by_text("It does not sum to one").wait_for()
    assert "yours is the text <i>$x$</i>" in feedback.inner_text()

    run(page, answer, "coin_evidence, coin_posterior = 49 / 100, [0.122, 0.714, 0.163]")
    run(page, check)
    feedback.get_by_text("Solved.").wait_for()
    run(page, summary)
    summary.get_by_text("1 of 5 solved").wait_for()
    assert page.locator("mjx-merror").all_inner_texts() == []
