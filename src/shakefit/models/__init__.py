"""The papers' physics: pure vectorised numpy."""
