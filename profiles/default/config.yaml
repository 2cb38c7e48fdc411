# Snakemake reads this for every run of the Snakefile beside this folder.

# One bad catalog does not stop the others.
keep-going: true
# An interrupted run is finished by the same command. shakefit's own lock ends with its process; Snakemake's does not.
rerun-incomplete: true
nolock: true
# The default scheduler starts a solver for each decision.
scheduler: greedy
