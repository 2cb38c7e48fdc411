"""Rewrite the reference half of config.yaml from the schema, leaving the default study's own entries as they are."""

from shakefit.core.paths import BUNDLE
from shakefit.workflow.template import reference_text

if __name__ == "__main__":
    config, reference = BUNDLE / "config.yaml", reference_text()
    entries = config.read_text(encoding="utf-8").partition(reference.partition("\n")[0])[0]
    config.write_text(entries + reference, encoding="utf-8")
