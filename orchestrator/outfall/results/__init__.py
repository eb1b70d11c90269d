"""What a run gives back: summary, costs, time series and files."""
