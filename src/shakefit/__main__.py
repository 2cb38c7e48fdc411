"""`python -m shakefit` is the `shakefit` command."""

from shakefit.cli.main import main

main()
