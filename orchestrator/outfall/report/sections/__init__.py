"""The sections of a plant's report. Each module adds its own to a page."""
