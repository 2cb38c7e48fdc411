"""A canonical table to result tables, one module a question."""
