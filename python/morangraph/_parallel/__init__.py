"""Where work runs: on this process's threads, or on the workers of an executor."""
