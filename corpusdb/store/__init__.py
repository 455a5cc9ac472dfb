"""Versions, the DuckDB catalog and the Parquet shards."""
