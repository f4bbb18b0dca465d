"""What tests share: independent oracles, servers and page helpers."""
