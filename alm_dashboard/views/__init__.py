"""What a result looks like: pure functions from results to headlines, charts and tables. No Dash, no Plotly."""
