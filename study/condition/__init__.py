"""What accident rates come from: statistics, scores, earthquakes and stress."""
