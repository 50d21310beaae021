import json
from itertools import product

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import nogam
from nogam.cli import main
from nogam.formats import Analysis, export, open_analysis, read_knowledge
from nogam.formats.python_lines import run_lines
from nogam.suggesting import DESCRIPTIONS
from tests.suggestions.chat_server import chat_server, completion

KEY = "sk-not-a-real-key"
TIERS = (("age", "ward"), ("dose",), ("pulse",))
REPLY = json.dumps({"tiers": TIERS})


@pytest.fixture(autouse=True)
def _no_model(monkeypatch):
    for part in ("URL", "MODEL", "KEY"):
        monkeypatch.delenv(f"NOGAM_LLM_{part}", raising=False)


@pytest.fixture
def model(monkeypatch):
    with chat_server(completion(json.dumps({"tiers": [*TIERS, [KEY]]}))) as server:
        for part, value in {"URL": server.url, "MODEL": "small", "KEY": KEY}.items():
            monkeypatch.setenv(f"NOGAM_LLM_{part}", value)
        yield server


@pytest.fixture
def table():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.normal(size=(80, 3)), columns=["pulse", "dose", "age"])
    return table.assign(ward=rng.choice(["Oakleigh", "Birchwood", "Elmhurst"], 80), flat=1)


def test_without_a_model_names_and_grids_come_first(table):
    suggestion = nogam.suggest(table)
    assert suggestion.source == "names"
    assert suggestion.knowledge.tiers == (("age",), ("pulse", "dose", "ward"))
    assert not nogam.suggest(table, outcome="age").knowledge
    table[["volts", "load"]] = list(product(range(4), range(5))) * 4
    knowledge = nogam.suggest(table).knowledge
    assert (knowledge.tiers[0], knowledge.no_edges_within) == (("age", "volts", "load"), (0,))


def test_half_a_setting_asks_no_one_and_says_so(table, model, monkeypatch):
    monkeypatch.delenv("NOGAM_LLM_MODEL")
    assert "NOGAM_LLM_MODEL is not set" in nogam.suggest(table).notes[0]
    assert model.requests == []


def test_a_model_is_sent_the_prompt_which_does_not_depend_on_the_cells(table, model):
    table.attrs[DESCRIPTIONS] = {"dose": "Milligrams\na day"}
    suggestion = nogam.suggest(table, "pulse", "A heart clinic")
    assert (suggestion.source, suggestion.knowledge.tiers) == ("model", TIERS)
    assert suggestion.knowledge.suggested == suggestion.knowledge.names
    assert "***" in suggestion.notes[0] and KEY not in repr(suggestion)
    [(_, _, body)] = model.requests
    assert json.loads(body)["messages"] == [{"role": "user", "content": suggestion.prompt}]
    for part in ('"dose" (number): Milligrams a day', "A heart clinic", 'explain is "pulse"'):
        assert part in suggestion.prompt
    other = table.assign(dose=table["dose"] ** 3, ward=table["ward"].str[::-1]).head(60)
    assert nogam.suggest(other, "pulse", "A heart clinic", ask=False).prompt == suggestion.prompt


def test_nothing_is_sent_with_an_answer_or_unasked(table, model):
    assert nogam.suggest(table, answer=REPLY).knowledge.tiers == TIERS
    assert nogam.suggest(table, ask=False).source == "names"
    with pytest.raises(nogam.InputError, match="Did you mean 'pulse'"):
        nogam.suggest(table, outcome="puls")
    assert model.requests == []


def test_a_saved_analysis_and_its_python_lines_need_no_model(table, tmp_path):
    table.to_csv(path := tmp_path / "clinic.csv", index=False)
    knowledge = nogam.suggest(table, answer=REPLY).knowledge
    result = nogam.discover(table, knowledge=knowledge, workers=1)
    opened = open_analysis(export(Analysis(table, result, source=str(path)), "analysis"))
    lines, names = "\n".join(run_lines(opened)), {}
    exec(lines, names)
    assert "nogam.suggest" not in lines
    for again in (opened.result.knowledge, names["result"].knowledge):
        assert (again, again.suggested) == (knowledge, knowledge.suggested)


def test_the_command_prints_the_prompt_and_writes_a_knowledge_file(table, model, tmp_path):
    table.to_csv(path := tmp_path / "clinic.csv", index=False)

    def suggest(*flags, **options):
        return CliRunner().invoke(main, ["suggest", str(path), *map(str, flags)], **options)

    prompt = suggest("--prompt", "--exclude", "ward").stdout
    assert '"dose"' in prompt and "ward" not in prompt
    assert read_knowledge(suggest("--answer", "-", input=REPLY).stdout_bytes).tiers == TIERS
    assert model.requests == []
    run = suggest("-o", written := tmp_path / "order.json")
    assert "2. 'dose'" in run.stderr and KEY not in run.output + written.read_text()
    assert read_knowledge(written).suggested == ("age", "ward", "dose", "pulse")
    assert "--force" in suggest("-o", written).stderr and len(model.requests) == 1
    refused = suggest("--answer", "-", "-o", written, "--force", input="No.")
    assert refused.exit_code == 2 and read_knowledge(written).tiers == TIERS
