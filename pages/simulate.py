"""Make data from a known graph, and see how much of it comes back."""

from nogam.knowledge import Knowledge
from nogam.ui.result.outcome import outcome
from nogam.ui.simulate.steps import SLOT, model_step, read_link
from nogam.ui.simulate.truth import truth_step
from nogam.ui.widgets.page import begin_page, step
from nogam.ui.widgets.running import run_step

begin_page(
    "Simulate",
    "Make up a world whose causes you know, then see how much of it its data give away.",
)
read_link()
with step(1, "Model"):
    made = model_step()
inputs = None
if made is not None:
    simulation, source, selection = made
    with step(2, "Run"):
        inputs = run_step(SLOT, source, selection, Knowledge())
    with step(3, "Truth"):
        truth_step(simulation, source)
outcome(SLOT, inputs)
