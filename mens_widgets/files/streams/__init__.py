"""Stream tables: `reader` and `writer`, and the steps by which a table is understood."""
