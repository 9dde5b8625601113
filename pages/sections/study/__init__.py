"""Simulation, Theory and Published results."""
