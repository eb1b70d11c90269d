"""What a run gives back: summary, time series, files and text."""
