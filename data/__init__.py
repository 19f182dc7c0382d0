"""The figures that the study published."""
