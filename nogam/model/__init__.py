"""The local models: how one column depends on its parents.

The search, the checks and the curves share them. A *family* is a column and its parents, and its
*gain* is the log Bayes factor of the column given them against the column alone, in nats.
`local_scores` caches these, `family` picks among the `likelihoods`, and all of those rest on
`regression`.
"""
