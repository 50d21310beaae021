"""Drive an AppTest as a visitor would."""

import json
import uuid
from pathlib import Path

import pandas as pd

ROOT = Path(__file__).parents[2]
PATIENCE_SECONDS = 120


def run(app):
    """Run the page once, which must raise nothing."""
    app.run()
    assert not app.exception, [(each.message, each.stack_trace[-3:]) for each in app.exception]
    return app


def kept(app):
    """What the server holds for this visitor."""
    return app.session_state["visit"].state


def finish_jobs(app):
    """Run the page, and again after each background job, until no job is left."""

    def jobs():
        slots = [slot for key, slot in kept(app).items() if key.startswith("job:")]
        return [slot.job for slot in slots if slot.job is not None]

    shown = None
    while shown != (ended := jobs()) or any(job.state == "done" for job in ended):
        shown = [job for job in ended if not job.active]
        run(app)
        for job in jobs():
            assert not job.active or job.ended.wait(PATIENCE_SECONDS)
    return app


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


def upload(app, content, name="table.csv", label="Upload a table"):
    """Hand bytes or a DataFrame to the uploader whose label starts thus."""
    if isinstance(content, pd.DataFrame):
        content = content.to_csv(index=False).encode()
    widget(app.file_uploader, label).set_value((name, content, "application/octet-stream"))
    return run(app)


def _board(app, place):
    [data] = [
        json.loads(each.proto.json)
        for each in app.get("bidi_component")
        if each.proto.id.endswith(f"board-{place}")
    ]
    return data


def board_of(app, place="question"):
    """What the board shows: the first lane, and the lanes before and after the outcome."""
    order = _board(app, place)["order"]
    return order["first"], *(
        [lane["names"] for lane in order[side]] for side in ("before", "after")
    )


def arrange(app, first=(), before=(), after=(), place="question", **instead):
    """Send what the board's script sends when its chips have been moved by hand."""
    order = {"first": list(first), "suggested": []}
    for side, lanes in {"before": before, "after": after}.items():
        order[side] = [{"names": list(names), "closed": False} for names in lanes]
    edit = {"id": uuid.uuid4().hex, "edition": _board(app, place)["edition"], "order": order}
    app.session_state[f"board-{place}"] = {"edit": edit | instead}
    return run(app)


def result_of(app, slot="discover"):
    return kept(app)[f"job:{slot}"].done.value


def open_tab(app, slot, label):
    """Run the page with one tab of `slot`'s result open."""
    app.session_state[f"{slot}-tab"] = label
    return run(app)
