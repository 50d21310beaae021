"""The prompt for an order, scored on graphs that experts drew.

    python benchmarks/suggestions.py prompts EDGES FOLDER
    python benchmarks/suggestions.py ask EDGES FOLDER
    python benchmarks/suggestions.py score EDGES FOLDER

EDGES is a CSV of network, source and target, such as networks/named-edges.csv of the test data.
`prompts` writes NETWORK.prompt.txt for each graph, with its names shuffled. The replies belong in
NETWORK.reply.txt: paste them there, or let `ask` fetch them from the model in NOGAM_LLM_URL.
An edge is ordered if its ends are in different tiers, and right if its source's is the earlier.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd

from nogam import InputError
from nogam.suggestions import client
from nogam.suggestions.prompt import write_prompt
from nogam.suggestions.reply import read_reply


def names_of(edges):
    """Sorted before the shuffle, so that their order says nothing of the edges'."""
    names = sorted({*edges["source"], *edges["target"]})
    return [names[at] for at in np.random.default_rng(0).permutation(len(names))]


def score(edges, reply):
    """A reply that cannot be read orders nothing."""
    try:
        tiers = read_reply(reply, names_of(edges))[0]
    except InputError:
        tiers = []
    level = {name: at for at, tier in enumerate(tiers) for name in tier}
    steps = edges["target"].map(level) - edges["source"].map(level)
    return {"edges": len(edges), "right": (steps > 0).sum(), "wrong": (steps < 0).sum()}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("action", choices=["prompts", "ask", "score"])
    parser.add_argument("edges", type=Path)
    parser.add_argument("folder", type=Path)
    given = parser.parse_args()
    endpoint = client.configured()
    if given.action == "ask" and endpoint is None:
        parser.error("Set NOGAM_LLM_URL and NOGAM_LLM_MODEL.")
    given.folder.mkdir(parents=True, exist_ok=True)
    scores = {}
    for network, edges in pd.read_csv(given.edges, dtype=str, na_filter=False).groupby("network"):
        prompt = write_prompt(dict.fromkeys(names_of(edges), "category"), {})
        reply = given.folder / f"{network}.reply.txt"
        if given.action == "prompts":
            (given.folder / f"{network}.prompt.txt").write_text(prompt, encoding="utf-8")
        elif given.action == "ask":
            reply.write_text(client.complete(endpoint, prompt), encoding="utf-8")
        else:
            scores[network] = score(edges, reply.read_text(encoding="utf-8"))
    if scores:
        table = pd.DataFrame(scores).T
        print(table.to_string())
        total, right, wrong = table.sum()
        ordered = right + wrong
        print(f"Ordered {ordered} of {total} edges ({ordered / total:.1%}) in {len(table)} graphs.")
        print(f"Right: {right} of those ({right / max(ordered, 1):.1%}).")


if __name__ == "__main__":
    main()
