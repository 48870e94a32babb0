"""Jinja layouts for evaluator modules, LaTeX documents and reports."""
