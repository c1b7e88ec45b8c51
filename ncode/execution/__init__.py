"""Stages and streams of work enter; their results leave, from a cache, from threads or from Dask workers."""
