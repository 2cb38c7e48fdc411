"""Planning a run, its workspace, launching Snakemake, and the steps that its rules run."""
