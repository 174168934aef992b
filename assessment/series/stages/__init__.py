"""Stages of a fishery, from its catches alone."""
