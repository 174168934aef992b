"""The typed data that analyses pass to each other."""
