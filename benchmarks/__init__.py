"""Speed, memory and coverage, as ratios measured in one run. See docs/performance.md."""
