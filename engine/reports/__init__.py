"""Rows, codes and chains as text: tables, CSV, JSON and HTML."""
