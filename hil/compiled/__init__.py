"""The source in flight/, compiled for the host, and batches of runs flown on it."""
