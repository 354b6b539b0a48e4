"""Frozen descriptions of networks, policies and results. They validate themselves."""
