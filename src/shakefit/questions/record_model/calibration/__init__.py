"""The random-vibration model refitted to a catalog, and scored on events held out."""
