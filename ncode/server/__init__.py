"""Loaded models behind LibreTranslate's HTTP API, and one page to try them on: requests enter, JSON leaves."""
