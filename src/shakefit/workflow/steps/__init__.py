"""The jobs that Snakemake rules call. They meet only in files."""
