"""Which edges to believe: edge confidence, residual checks, and stability under subsampling."""
