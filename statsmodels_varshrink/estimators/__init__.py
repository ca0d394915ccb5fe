"""Candidates: priors, penalised and restricted regressions, and their mixes."""
