"""Speed, error and memory beside peers. `make bench` runs them all; docs/performance.md has the results."""
