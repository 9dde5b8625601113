"""Compiled kernels, threads, progress, random streams, limits and files."""
