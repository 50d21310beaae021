import io

import numpy as np
import pandas as pd
from click.testing import CliRunner

import nogam
from nogam.cli import main


def simulate(*arguments):
    return CliRunner().invoke(
        main, ["simulate", "--nodes", "4", "--rows", "50", *map(str, arguments)]
    )


def test_writes_the_table_with_its_true_edges_beside_it(tmp_path):
    assert simulate("--noise", "beta", "--seed", 2, "-o", tmp_path / "made.csv").exit_code == 0
    expected = nogam.simulate(4, rows=50, noise="beta", seed=2)
    assert np.allclose(pd.read_csv(tmp_path / "made.csv"), expected.data)
    assert nogam.compare(pd.read_csv(tmp_path / "made-edges.csv"), expected.graph).shd == 0


def test_standard_output_holds_the_table_alone():
    run = simulate()
    assert pd.read_csv(io.StringIO(run.stdout)).shape == (50, 4)
    assert "source,target" in run.stderr


def test_an_existing_file_is_kept_unless_forced(tmp_path):
    (tmp_path / "made-edges.csv").write_text("mine")
    run = simulate("-o", tmp_path / "made.csv")
    assert (run.exit_code, "--force" in run.stderr) == (2, True)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
    assert simulate("-o", tmp_path / "made.csv", "--force").exit_code == 0


def test_a_bad_setting_exits_2_with_the_remedy():
    run = simulate("--edges", 7)
    assert (run.exit_code, "fewer edges" in run.stderr) == (2, True)


def test_traits_reach_the_table_and_what_the_edges_cannot_hold_is_said():
    run = simulate("--trait", "kinds", "--trait", "feedback", "--hidden", 1, "--lags", 1)
    expected = nogam.simulate(4, rows=50, traits=["kinds", "feedback"], hidden=1, lags=1)
    assert run.stdout == expected.data.to_csv(index=False, lineterminator="\n")
    assert "A hidden cause acts on {} and {}.".format(*expected.confounded[0]) in run.stderr
    assert "{} also acts back on its cause {}.".format(*expected.feedback[0]) in run.stderr
    assert "x1 (t-1),x1" in run.stderr and "--time time --lags 1" in run.stderr


def test_experiments_come_with_the_flags_that_analyse_them():
    run = simulate("--experiments", 5)
    assert run.stdout.count("do_x2,") == 5
    assert "--intervened condition=do_x1:x1 --intervened condition=do_x2:x2" in run.stderr
