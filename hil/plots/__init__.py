"""Figures, drawn without pyplot and written by `save_figure`."""
