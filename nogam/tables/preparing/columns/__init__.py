"""What each column holds, and as which kind the model takes it."""
