"""Each figure printed in the papers beside the value computed now."""
