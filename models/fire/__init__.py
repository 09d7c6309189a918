"""Flames of gas and of pools, their radiation, and the heat that a person takes."""
