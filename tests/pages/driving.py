"""Drive an AppTest as a visitor would."""

from pathlib import Path

ROOT = Path(__file__).parents[2]
PATIENCE_SECONDS = 120


def run(app):
    """Run the page once, which must raise nothing."""
    app.run()
    assert [each.stack_trace for each in app.exception] == []
    return app


def finish_jobs(app):
    """Run the page, and again after each background job, until no job is left."""
    while True:
        run(app)
        slots = [slot for key, slot in app.session_state["kept"].items() if key.startswith("job:")]
        jobs = [slot.job for slot in slots if slot.job is not None]
        if not any(job.active or job.state == "done" for job in jobs):
            return app
        for job in jobs:
            assert not job.active or job.ended.wait(PATIENCE_SECONDS)


def press(app, label):
    """Click the one button with this label, and wait for what it starts."""
    [button] = [button for button in app.button if button.label == label]
    button.click()
    return finish_jobs(app)


def words(app):
    """All the prose on the page, with Markdown's escapes undone."""
    kinds = ("title", "header", "subheader", "markdown", "caption", "text")
    alerts = ("info", "success", "warning", "error")
    text = "\n".join(each.value for kind in kinds + alerts for each in getattr(app, kind))
    return text.replace("\\", "").replace("\u2060", "")


def widget(widgets, label):
    """The first of `widgets` whose label starts thus."""
    return next(each for each in widgets if each.label.startswith(label))


def open_tab(app, slot, label):
    """Run the page with one tab of `slot`'s result open."""
    app.session_state[f"{slot}-tab"] = label
    return run(app)
