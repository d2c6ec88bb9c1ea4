"""Case files: their form, their layers, and the figures that they claim."""
