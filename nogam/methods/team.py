class Team:
    def __init__(self, selector): self.selector = selector
    def map(self, f, items, *shared): return (f(self.selector, *shared, i) for i in items)
