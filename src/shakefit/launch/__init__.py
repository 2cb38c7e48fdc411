"""Planning a run and seeing Snakemake through it."""
