"""Plots. Each is declared once in HoloViews; after that only its columns travel."""
