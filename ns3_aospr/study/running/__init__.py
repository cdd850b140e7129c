"""Where a run's process lives: in a fork here, or on a cluster."""
