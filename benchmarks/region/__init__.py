"""A large region on PostgreSQL, and the benchmarks that run on it. docs/benchmarks.md gives the method."""
