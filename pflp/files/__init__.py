"""Reading and writing: benchmark files, examples, tables."""
