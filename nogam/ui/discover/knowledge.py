"""The knowledge beyond the board: rules about single links, with load and save."""

from __future__ import annotations

import streamlit as st

from nogam.constraints import constraints_of
from nogam.errors import InputError
from nogam.formats import read_knowledge, write_knowledge
from nogam.knowledge import Knowledge
from nogam.tables.limits import MEGABYTE
from nogam.ui.board import lanes
from nogam.ui.board.component import set_order
from nogam.ui.widgets.draft import RULE_VERBS, Draft, Order
from nogam.ui.widgets.page import refuse
from nogam.ui.widgets.state import Selection, Workbench, renew, widget_key
from nogam.ui.widgets.text import markdown_text
from nogam.ui.widgets.uploads import take_upload
from nogam.wording import counted, joined

_RULES_A_PAGE = 8
_MOST_BYTES = 10 * MEGABYTE


def knowledge_step(bench: Workbench) -> Knowledge | None:
    """The visitor's knowledge, which may be empty. None while it is at fault or only proposed."""
    if bench.selection is None or not bench.selection.inspect():
        st.caption("Waiting for a table that can be read.")
        return None
    selection = bench.selection
    nodes = list(selection.outline.data.columns)
    in_sight = st.container()
    with st.expander("Rules for single links; load and save", type="compact", key="rules"):
        rules, rest = st.columns([3, 2], gap="large")
        with rules:
            _rules(bench.draft, nodes)
        with rest:
            _closed_lanes(bench, selection.choices.outcome)
        knowledge = None
        try:
            knowledge = _checked(bench.draft, selection)
            if bench.draft.rules:
                in_sight.markdown(_summary(knowledge))
        except InputError as error:
            with in_sight:
                refuse(error)
            rules.markdown(f":red[{markdown_text(error)}]")  # in sight of a long editor too
        _files(bench, knowledge, [*nodes, *selection.outline.left_out])
    return knowledge if bench.proposal is None else None


def _checked(draft: Draft, selection: Selection) -> Knowledge:
    knowledge = draft.knowledge()
    if knowledge and selection.report.problem is None:
        constraints_of(selection.outline, knowledge)
    return knowledge


def _summary(knowledge: Knowledge) -> str:
    counts = {
        "required link": len(knowledge.required),
        "forbidden link": len(knowledge.forbidden),
        "unlinked pair": len(knowledge.unlinked),
    }
    parts = [f"**{counted(count, noun)}**" for noun, count in counts.items() if count]
    return f"The graph will respect {joined(parts)}."


def _closed_lanes(bench: Workbench, outcome: str | None) -> None:
    before, after = lanes.lanes_of(bench.order, outcome)
    titles = [f"Stage {number}" for number in range(1, len(before) + 1)]
    titles += [f"After the outcome, {number}" for number in range(1, len(after) + 1)]
    by_title = dict(zip(titles, [*before, *after], strict=True))
    closed = [title for title, lane in by_title.items() if lane.closed]
    chosen = st.multiselect(
        "**Stages of the board with no links among their columns**",
        titles,
        default=closed,
        key=widget_key("knowledge", (titles, closed)),
        placeholder="None",
        disabled=not titles or bench.proposal is not None,
    )
    if set(chosen) != set(closed):
        for title, lane in by_title.items():
            lane.closed = title in chosen
        bench.draft = lanes.with_lanes(bench.order, outcome, before, after).draft
        renew("knowledge")
        st.rerun()


def _rules(draft: Draft, names: list[str]) -> None:
    st.markdown("**Require or forbid one link**")
    left, middle, right = st.columns([3, 4, 3], gap="xsmall")
    cause = left.selectbox(
        "Column", names, None, key=widget_key("knowledge", "cause"), placeholder="Choose"
    )
    kind = middle.selectbox(
        "Rule", list(RULE_VERBS), format_func=RULE_VERBS.__getitem__, key="rule-kind"
    )
    effect = right.selectbox(
        "Other column", names, None, key=widget_key("knowledge", "effect"), placeholder="Choose"
    )
    ready = None not in (cause, effect) and cause != effect
    st.button(
        "Add the rule",
        icon=":material/add:",
        disabled=not ready or (kind, cause, effect) in draft.rules,
        on_click=_set_rule,
        args=(draft, (kind, cause, effect), True),
    )
    pages = -(-len(draft.rules) // _RULES_A_PAGE)
    listing = st.container(gap=None)
    page = st.pagination(pages, key=f"rule-page-{pages}") if pages > 1 else 1
    first = (page - 1) * _RULES_A_PAGE
    for position, rule in enumerate(draft.rules[first : first + _RULES_A_PAGE], first):
        with listing.container(horizontal=True, vertical_alignment="center"):
            st.markdown(
                f"**{markdown_text(rule[1])}** {RULE_VERBS[rule[0]]} **{markdown_text(rule[2])}**",
                width="stretch",
            )
            st.button(
                "Remove",
                type="tertiary",
                key=f"remove-rule-{position}",
                on_click=_set_rule,
                args=(draft, rule, False),
            )


def _set_rule(draft: Draft, rule: tuple[str, str, str], holds: bool) -> None:
    draft.rules = [each for each in draft.rules if each != rule]
    if holds:
        draft.rules.append(rule)


def _files(bench: Workbench, knowledge: Knowledge | None, names: list[str]) -> None:
    load, save = st.columns(2, gap="large", vertical_alignment="bottom")
    with load:
        label = "Load knowledge: a Tetrad or JSON file"
        take_upload(label, "knowledge-file", lambda _, content: _load(bench, content, names))
    if error := st.session_state.get(widget_key("knowledge", "refusal")):
        refuse(InputError(error))
    with save.container(horizontal=True):
        for form, label, suffix in (("tetrad", "Tetrad", "txt"), ("json", "JSON", "json")):
            text, obstacle = "", None
            try:
                text = write_knowledge(knowledge, form) if knowledge else ""
            except InputError as refusal:
                obstacle = markdown_text(refusal)
            st.download_button(
                f"Save as {label}",
                text,
                f"knowledge.{suffix}",
                icon=":material/download:",
                disabled=not text,
                help=obstacle,
                on_click="ignore",
            )
        if st.button("Clear", disabled=bench.order == Order((), Draft())):
            bench.draft, bench.proposal = Draft(), None
            set_order(bench, Order((), Draft()))
            renew("knowledge")
            st.rerun()


def _load(bench: Workbench, content: bytes, names: list[str]) -> None:
    renew("knowledge")
    try:
        if len(content) > _MOST_BYTES:
            raise InputError("The file is too large to be knowledge. Upload a table in step 1.")
        bench.draft, bench.proposal = Draft.of(read_knowledge(content, names)), None
    except InputError as error:
        st.session_state[widget_key("knowledge", "refusal")] = str(error)
