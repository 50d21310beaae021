from collections import Counter

import pytest

from nogam.evaluation.benchmark import run_benchmark
from nogam.evaluation.grid import FIRST_SEED
from nogam.evaluation.presets import PRESETS, stored_results
from nogam.evaluation.summary import summarise
from nogam.simulation import NOISES


@pytest.mark.parametrize("name", PRESETS)
def test_every_run_of_a_preset_is_stored_and_on_a_seed_kept_from_tuning(name):
    runs = PRESETS[name].runs()
    results = stored_results(runs)
    assert len(results) == len(set(runs)) == len(runs)
    assert set(results["status"]) == {"ok"} and results["seed"].min() == FIRST_SEED


def test_the_stored_results_are_what_the_methods_give_today():
    """If this fails, a method has changed: renew the stored results as docs/compare.md says."""
    runs = PRESETS["quick"].runs()
    scores = ["method", "seed", "shd", "sid", "d_top", "edges_found"]
    assert run_benchmark(runs, workers=1)[scores].equals(stored_results(runs)[scores])


@pytest.mark.parametrize(
    ("name", "metric", "count"),
    [
        ("paper", "shd", 48 * 4),
        ("paper", "d_top", 48 * 3),
        ("resit", "shd", 8),
        ("lasso", "d_top", 24),
        ("timing", "seconds", 14),
        ("sachs", "sid", 4),
    ],
)
def test_every_figure_of_the_paper_has_ours_beside_it(name, metric, count):
    preset = PRESETS[name]
    summary = summarise(stored_results(preset.runs()), published=preset.published)
    assert summary[[f"{metric}_mean", f"{metric}_paper_mean"]].notna().all(axis=1).sum() == count


def test_accuracy_covers_every_noise_with_one_case_in_five_gaussian():
    noises = Counter(run.noise for run in PRESETS["accuracy"].runs() if run.mechanism == "linear")
    assert set(noises) == set(NOISES) and 5 * noises["normal"] == noises.total()
