"""The ways to sample. Each makes one round at a time, and forecasts the work that it still needs."""
