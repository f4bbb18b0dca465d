"""What the tabs share: forms, upload, download, messages and background work."""
