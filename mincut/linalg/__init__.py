"""Extreme eigenpairs, compiled products and projections."""
