"""Dotted keys and TOML files enter; one frozen, checked `Settings` value leaves."""
