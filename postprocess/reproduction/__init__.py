"""Runs the inputs of the paper, draws its figures and scores its claims: jobs/reproduce.sh."""
