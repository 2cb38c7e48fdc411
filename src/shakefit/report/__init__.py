"""Result tables to figures and pages. Nothing is estimated here."""
