"""The results folder: written safely, and read without the solver."""
