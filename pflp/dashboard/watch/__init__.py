"""The Watch tab: one run, step by step."""
