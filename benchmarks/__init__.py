"""The benchmarks: `make bench`, or `make bench ONLY=peers` for one part."""
