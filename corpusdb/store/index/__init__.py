"""What lookups read. It follows from the DuckDB files, and is written anew with them."""
