"""A causal order proposed from names, designs or a language model."""
