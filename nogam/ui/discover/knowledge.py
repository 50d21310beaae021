"""The knowledge step: tiers and rules about edges, with load and save."""

from __future__ import annotations

import streamlit as st

from nogam.constraints import constraints_of
from nogam.errors import InputError
from nogam.formats import read_knowledge, write_knowledge
from nogam.knowledge import Knowledge
from nogam.tables.limits import MEGABYTE
from nogam.ui.widgets.page import refuse
from nogam.ui.widgets.state import RULE_VERBS, Draft, Selection, Tier, Workbench, renew, widget_key
from nogam.ui.widgets.text import markdown_text
from nogam.ui.widgets.uploads import take_upload
from nogam.wording import counted, joined

_RULES_A_PAGE = 8
_MOST_BYTES = 10 * MEGABYTE


def knowledge_step(bench: Workbench) -> Knowledge | None:
    """The visitor's knowledge, which may be empty. None while it cannot be used."""
    if bench.selection is None or not bench.selection.inspect():
        st.caption("Waiting for a table that can be read.")
        return None
    report = bench.selection.report
    used = [column.name for column in report.columns if column.used]
    nodes = list(bench.selection.outline.data.columns)
    summary = st.container()
    with st.expander("Edit what you know", type="compact", key="knowledge-editor"):
        tiers, rules = st.columns(2, gap="large")
        with tiers:
            _tiers(bench.draft, used)
        with rules:
            _rules(bench.draft, nodes)
        knowledge = None
        with summary:
            try:
                knowledge = _checked(bench.draft, bench.selection)
                if knowledge:
                    st.markdown(_summary(knowledge))
            except InputError as error:
                refuse(error)
                rules.markdown(f":red[{markdown_text(error)}]")  # in sight of a long editor too
        _files(bench, knowledge, [*nodes, *bench.selection.outline.left_out])
    return knowledge


def _checked(draft: Draft, selection: Selection) -> Knowledge:
    knowledge = draft.knowledge()
    if knowledge and selection.report.problem is None:
        constraints_of(selection.outline, knowledge)
    return knowledge


def _summary(knowledge: Knowledge) -> str:
    counts = {
        "tier": len(knowledge.tiers),
        "required edge": len(knowledge.required),
        "forbidden edge": len(knowledge.forbidden),
        "unlinked pair": len(knowledge.unlinked),
    }
    parts = [f"**{counted(count, noun)}**" for noun, count in counts.items() if count]
    return f"The graph will respect {joined(parts)}."


def _tiers(draft: Draft, names: list[str]) -> None:
    st.markdown("**Tiers.** A later tier cannot cause an earlier one.")
    for level, tier in enumerate(draft.tiers):
        with st.container(gap=None):
            tier.members = st.multiselect(
                f"Tier {level + 1}",
                list(dict.fromkeys([*names, *tier.members])),
                default=tier.members,
                key=widget_key("knowledge", f"tier-{level}"),
                placeholder="Choose columns",
            )
            with st.container(
                horizontal=True, horizontal_alignment="distribute", vertical_alignment="center"
            ):
                tier.closed = st.checkbox(
                    "No edges within it", tier.closed, key=widget_key("knowledge", f"shut-{level}")
                )
                st.button(
                    f"Remove tier {level + 1}",
                    type="tertiary",
                    on_click=_remove_tier,
                    args=(draft, level),
                )
    st.button("Add a tier", icon=":material/add:", on_click=draft.tiers.append, args=(Tier(),))


def _remove_tier(draft: Draft, level: int) -> None:
    del draft.tiers[level : level + 1]
    renew("knowledge")


def _rules(draft: Draft, names: list[str]) -> None:
    st.markdown("**Rules.** Require or forbid one edge.")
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
    draft.rules = [each for each in draft.rules if each != rule] + [rule] * holds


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
        st.button("Clear", disabled=bench.draft == Draft(), on_click=_clear, args=(bench,))


def _load(bench: Workbench, content: bytes, names: list[str]) -> None:
    renew("knowledge")
    try:
        if len(content) > _MOST_BYTES:
            raise InputError("The file is too large to be knowledge. Upload a table in step 1.")
        bench.draft = Draft.of(read_knowledge(content, names))
    except InputError as error:
        st.session_state[widget_key("knowledge", "refusal")] = str(error)


def _clear(bench: Workbench) -> None:
    bench.draft = Draft()
    renew("knowledge")
