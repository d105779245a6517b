"""The five papers' published figures, recomputed. They are checks: no analysis reads them."""
