"""Seeded Monte Carlo sweeps, their statistics, and running them here or on a cluster."""
