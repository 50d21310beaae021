import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.stats import spearmanr

from nogam import InputError, simulate
from nogam.simulation import MECHANISMS, TRAITS
from nogam.simulation.relations import own_relation


def world(*traits, nodes=10, edges=15, rows=4000, **settings):
    settings = {"mechanism": "monotone", "noise": "mixed", **settings}
    return simulate(nodes, edges, rows, traits=traits, **settings)


def pair(*traits, rows=20_000, **settings):
    """A simulation of one edge, with its cause's and its effect's values."""
    made = world(*traits, nodes=2, edges=1, rows=rows, **settings)
    [(cause, effect)] = made.graph.edges
    return made, made.data[cause], made.data[effect]


def of_kind(made, kind):
    return [name for name, each in made.graph.nodes(data="kind") if each == kind]


@pytest.mark.parametrize(
    ("settings", "row", "intervened"),
    [
        (
            ("gp", "raw", "er"),
            [0.324814657, 1.656741577, -0.656133704, 0.473744946],
            [-1.083883685, 1.0, 0.842594286, -1.202787183],
        ),
        (
            ("additive", "standardised", "sf"),
            [0.138498753, -0.570804252, -0.594710861, -0.045285593],
            [-0.74628074, 1.0, -0.918765868, -0.323866442],
        ),
        (
            ("neural", "random", "er"),
            [0.692528627, 1.973901231, -5.603564689, -0.973773665],
            [1.409504775, 1.0, 7.195990022, -1.34580445],
        ),
        (
            ("linear", "raw", "sf"),
            [-0.151709546, -0.740215508, -0.234480628, -0.219807325],
            [-0.772318021, 1.0, -0.949583952, -0.545910684],
        ),
    ],
)
def test_a_seed_gives_the_table_of_the_first_release(settings, row, intervened):
    mechanism, units, graph = settings
    made = simulate(4, 5, 30, mechanism=mechanism, units=units, graph=graph, noise="mixed", seed=7)
    # Cosines in single precision differ between processors in their last digit.
    assert made.data.iloc[-1].tolist() == pytest.approx(row, abs=1e-5)
    again = made.intervene({"x2": 1.0}, rows=3)
    assert again.iloc[-1].tolist() == pytest.approx(intervened, abs=1e-5)


@pytest.mark.parametrize("trait", TRAITS)
def test_a_trait_changes_the_table_and_keeps_the_graph(trait):
    plain, changed = world(rows=50), world(trait, rows=50)
    assert list(changed.graph.edges) == list(plain.graph.edges)
    assert not changed.data[list(plain.data)].equals(plain.data)
    assert changed.data.equals(world(trait, rows=50).data)


@pytest.mark.parametrize("mechanism", MECHANISMS)
@pytest.mark.parametrize("nodes", [3, 7])
def test_all_traits_combine(mechanism, nodes):
    settings = {"hidden": 1, "subjects": 4, "lags": 2, "units": "random"}
    made = world(*TRAITS, nodes=nodes, edges=nodes, rows=100, mechanism=mechanism, **settings)
    assert made.data.shape == (100, nodes + 2) and nx.is_directed_acyclic_graph(made.graph)
    assert not np.isinf(made.data.select_dtypes("number")).any(axis=None)
    again = pickle.loads(pickle.dumps(made)).intervene({}, rows=20)
    assert list(again) == list(made.data) and again.notna().all(axis=None)


def test_three_hundred_columns_keep_their_scale():
    data = world("multiplicative", "uneven", nodes=300, edges=600, rows=200).data
    assert (data > 0).all(axis=None) and data.max(axis=None) < 1000


def test_ten_columns_hold_five_of_other_kinds():
    made = world("kinds")
    values = {name: set(column) for name, column in made.data.items()}
    assert [values[name] for name in of_kind(made, "binary")] == [{"no", "yes"}] * 2
    assert [values[name] for name in of_kind(made, "category")] == [{"ash", "elm", "oak", "pine"}]
    assert [values[name] for name in of_kind(made, "ordered")] == [{1, 2, 3, 4, 5}]
    [count] = of_kind(made, "count")
    assert set(range(10)) <= values[count] and made.data[count].dtype == int
    assert len(of_kind(made, "number")) == 5


def test_every_kind_is_a_cause_and_an_effect_that_depends_on_the_other_end():
    seen = set()
    for seed in range(12):
        made = world("kinds", edges=5, rows=2000, seed=seed)
        cells = made.data.apply(lambda x: pd.qcut(x, 5) if x.dtype == float else x)
        for edge in made.graph.edges:
            shares = pd.crosstab(*(cells[name] for name in edge), normalize=True).to_numpy()
            assert np.abs(shares - np.outer(shares.sum(1), shares.sum(0))).sum() > 0.12
            seen |= {(end, made.graph.nodes[name]["kind"]) for end, name in enumerate(edge)}
    assert len(seen) == 10


def test_a_count_without_causes_is_poisson():
    made = world("kinds", edges=0, rows=20_000)
    counts = made.data[of_kind(made, "count")[0]]
    assert counts.var() == pytest.approx(counts.mean(), rel=0.05)
    assert (counts == 0).mean() == pytest.approx(np.exp(-counts.mean()), abs=0.005)


def test_uneven_noise_varies_up_to_sixfold():
    made, cause, effect = pair("uneven", noise="normal")
    sizes = [made.intervene({cause.name: x})[effect.name].std() for x in (-20, 20)]
    assert max(sizes) / min(sizes) == pytest.approx(6, rel=0.01)


def test_multiplied_noise_keeps_its_share_of_the_mean():
    made, cause, effect = pair("multiplicative")
    low, high = (made.intervene({cause.name: x})[effect.name] for x in cause.quantile([0.1, 0.9]))
    assert (low / high).std() < 1e-9 and abs(np.log(low / high).mean()) > 0.5
    assert low.min() > 0 and low.skew() > 0.2


@pytest.mark.parametrize("others", [(), ("distorted", "mismeasured"), ("capped",)])
def test_half_the_columns_have_15_to_50_percent_zeros(others):
    data = world("floored", *others).data
    zeros = (data == 0).mean().loc[lambda share: share > 0]
    assert len(zeros) == 5 and zeros.between(0.12, 0.53).all()
    assert (data[zeros.index] >= 0).all(axis=None)


def test_half_the_columns_have_a_ceiling():
    data = world("capped").data
    assert (data == data.max()).mean().between(0.07, 0.33).sum() == 5


def test_a_distortion_keeps_the_ranks_and_an_intervention_sees_through_it():
    plain, bent = world(nodes=20, rows=300), world("distorted", nodes=20, rows=300)
    assert bent.data.rank().equals(plain.data.rank())
    assert (bent.data == bent.data.rank()).all().any() and (bent.data.skew() > 2).any()
    for name in plain.data:
        set_plain, set_bent = (x.intervene({name: x.data[name][0]}, rows=50) for x in (plain, bent))
        for other in plain.graph.successors(name):
            along = np.argsort(plain.data[other].to_numpy())
            seen = np.interp(set_plain[other], plain.data[other][along], bent.data[other][along])
            assert np.median(np.abs(seen - set_bent[other])) < 0.01 * bent.data[other].std()


def test_rounded_values_heap_at_every_fifth_step():
    for _, column in world("rounded", units="random").data.items():
        steps = column / np.diff(np.unique(column)).min()
        assert np.allclose(steps, steps.round(), atol=1e-6)
        assert 0.36 < (steps.round() % 5 == 0).mean() < 0.56


def test_a_fifth_of_the_cells_are_missing_more_often_where_another_column_is_high():
    whole, gaps = world("kinds").data, world("kinds", "gaps").data
    assert gaps.isna().mean().between(0.18, 0.22).all() and gaps.equals(whole.mask(gaps.isna()))
    whole, gaps = world(edges=0).data, world("gaps", edges=0).data
    for name in whole:
        ties = whole.rank().corrwith(gaps[name].isna())
        assert ties.max() > 0.2 and ties.idxmax() != name


def test_weak_and_tight_effects_explain_less_and_more():
    def left(*traits):
        pairs = (pair(*traits, mechanism="linear", seed=seed) for seed in range(4))
        return np.array([1 - cause.corr(effect) ** 2 for _, cause, effect in pairs])

    odds = {each: left(*each) / (1 - left(*each)) for each in [(), ("weak",), ("tight",)]}
    weak, tight = (np.sqrt(odds[each,] / odds[()]) for each in ("weak", "tight"))
    assert (weak > 1.4).all() and (weak < 6.5).all()
    assert (tight > 0.09).all() and (tight < 0.42).all()


def test_unequal_responses_change_the_shape_of_the_noise():
    _, cause, effect = pair("unequal", mechanism="linear", noise="normal")
    low, high = effect[cause < cause.quantile(0.1)], effect[cause > cause.quantile(0.9)]
    assert abs(low.skew() - high.skew()) > 0.5


def test_an_error_of_measurement_does_not_reach_the_effects():
    error = world("mismeasured").data - world().data
    sizes = (error.std() / world().data.std()).loc[lambda size: size > 0]
    assert len(sizes) == 5 and sizes.between(0.18, 0.53).all()


def test_with_feedback_setting_an_effect_moves_its_cause():
    for traits, moves in (((), False), (("feedback",), True)):
        made, cause, effect = pair(*traits, rows=100)
        low, high = (made.intervene({effect.name: x})[cause.name].mean() for x in (-1, 2))
        assert (abs(high - low) > 0.1) == moves
        assert made.feedback == [(effect.name, cause.name)] * moves


def test_selection_ties_independent_columns_but_not_in_the_whole_population():
    made = world("selection", nodes=2, edges=0)
    assert len(made.data) == 4000 and made.data.corr().iloc[0, 1] < -0.2
    assert abs(made.intervene({}, rows=4000).corr().iloc[0, 1]) < 0.06


def test_a_hidden_cause_ties_a_pair_without_an_effect_between_them():
    made = world(edges=0, hidden=3, mechanism="linear")
    tied = {pair for pair, size in made.data.corr().abs().stack().items() if 0.1 < size < 1}
    assert {
        pair for pair in tied if pair in made.confounded or pair[::-1] in made.confounded
    } == tied
    assert len(tied) == 6 and made.data.shape[1] == 10
    first, second = made.confounded[0]
    assert made.intervene({first: 5})[second].equals(made.intervene({first: -5})[second])
    dense = world(hidden=30)
    assert not any(dense.graph.to_undirected().has_edge(*pair) for pair in dense.confounded)


def test_setting_a_label_gives_what_the_rows_with_that_label_show():
    made, cause, effect = next(
        each for seed in range(9) if (each := pair("kinds", seed=seed))[1].dtype != float
    )
    means = effect.groupby(cause).mean()
    assert abs(means["yes"] - means["no"]) > 0.5
    for label, mean in means.items():
        rows = made.intervene({cause.name: label}, rows=20_000)
        assert set(rows[cause.name]) == {label}
        assert rows[effect.name].mean() == pytest.approx(mean, abs=0.03)
    with pytest.raises(InputError, match="no, yes"):
        made.intervene({cause.name: 1})


def test_a_value_that_a_scale_lacks_is_refused():
    made = world("distorted", nodes=20, rows=100)
    ranks = next(name for name, column in made.data.items() if column.max() == 100)
    with pytest.raises(InputError, match="between 1 and 100"):
        made.intervene({ranks: 101})
    with pytest.raises(InputError, match="finite number"):
        made.intervene({ranks: "high"})


def test_subjects_have_their_own_levels_and_nothing_else_ties_their_columns():
    made = world(nodes=4, edges=0, rows=2003, subjects=200)
    groups = made.data.groupby(made.design["group"])
    assert set(groups.size()) == {10, 11} and groups.ngroups == 200
    within = made.data.drop(columns="subject") - groups.transform("mean")
    assert (within.var() / made.data.var(numeric_only=True)).between(0.35, 0.6).all()
    assert np.abs(within.corr() - np.eye(4)).max(axis=None) < 0.08


def test_a_series_follows_its_true_lags_in_every_row():
    made = world(nodes=2, edges=1, rows=5000, lags=3, noise="uniform", seed=1)
    [(lagged, effect)] = [(a, b) for a, b in made.graph.edges if a.split()[0] != b]
    cause, lag = lagged.split()[0], int(lagged[-2])
    data = made.data
    assert made.design == {"time": "time", "lags": 3} and len(made.graph) == 8
    assert set(data["time"].diff()[1:]) == {pd.Timedelta(hours=1)}
    ties = [abs(spearmanr(data[cause][:-back], data[effect][back:])[0]) for back in (1, 2, 3)]
    assert np.argmax(ties) + 1 == lag and max(ties) > 0.3
    # The noise is bounded, so a single row that followed the wrong past would stand out.
    [equation] = [each for each in made._system.equations if len(each.dynamic_causes) == 1]
    past = equation.total_deviation * equation.dynamic_causes[0](
        equation.scale(data[cause].shift())
    )
    assert (data[cause] - past).abs().max() <= np.sqrt(3) * equation.deviation + 1e-4


def test_each_subject_has_its_own_series():
    data = world(nodes=3, edges=2, rows=60, lags=1, subjects=3).data
    assert set(data.groupby("subject")["time"].nunique()) == {20} == {data["time"].nunique()}


def test_independent_series_share_a_trend_or_a_season():
    trend, season = (world(each, nodes=4, edges=0, lags=1) for each in ("trend", "season"))
    assert all(cause == f"{effect} (t-1)" for cause, effect in trend.graph.edges)
    assert (trend.data.drop(columns="time").corrwith(pd.Series(range(4000))).abs() > 0.3).all()
    values = season.data.drop(columns="time")
    assert (values.groupby(season.data["time"].dt.hour).mean().std() > 0.3 * values.std()).all()


def test_the_monotone_mechanism_is_mostly_monotone():
    curves = [
        own_relation(made, *edge).curve.iloc[:, 0]
        for seed in range(3)
        for made in [world(seed=seed, rows=10)]
        for edge in made.graph.edges
    ]
    steady = [each.is_monotonic_increasing or each.is_monotonic_decreasing for each in curves]
    assert 0.6 < np.mean(steady) < 1


def test_an_edges_own_relation_is_what_setting_the_cause_gives():
    made, cause, effect = pair("distorted", units="random")
    relation = own_relation(made, cause.name, effect.name)
    for value, mean in relation.curve[effect.name].iloc[5::14].items():
        true = made.intervene({cause.name: value}, rows=5000)[effect.name].mean()
        assert mean == pytest.approx(true, abs=0.1 * effect.std())
    with pytest.raises(InputError, match="no edge"):
        own_relation(made, effect.name, cause.name)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"traits": ["wobbly"]}, "Unknown trait 'wobbly'"),
        ({"traits": 3}, "Give a list of names"),
        ({"hidden": 4}, "there are 2, not 4"),
        ({"hidden": -1}, "hidden is -1"),
        ({"subjects": 30}, "two each"),
        ({"subjects": 25, "lags": 2}, "too short for 2 lags"),
        ({"edges": 13, "lags": 1}, "room for 12 edges"),
    ],
)
def test_an_impossible_setting_is_refused_with_the_remedy(settings, message):
    with pytest.raises(InputError, match=message):
        simulate(4, rows=50, **settings)
