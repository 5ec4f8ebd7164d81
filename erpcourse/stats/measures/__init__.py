"""Amplitudes, latencies and their measurement error."""
