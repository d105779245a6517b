"""The background queue, its worker and the store of finished runs."""
