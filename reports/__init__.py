"""Templates, style sheet, fonts and translations."""
