"""Threads, progress, the kernel cache and Dask."""
