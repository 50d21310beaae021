"""Several cores on every system, through loky's worker processes, which are never forked.

`run_tasks` is for long independent tasks, such as resamples and benchmark runs, and can use a
cluster. `Pool` is for many short tasks on one shared state, such as the fits of a search.
`spread_over` gives threads, for work that stays inside large NumPy calls. All three hold BLAS to
one thread, so no answer depends on the number of workers.
"""

from nogam.numerics.threads import spread_over, usable_cores
from nogam.parallel.pool import Pool
from nogam.parallel.tasks import run_tasks

__all__ = ["Pool", "run_tasks", "spread_over", "usable_cores"]
