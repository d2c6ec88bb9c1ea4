"""Proofs that two versions of a statement agree, and clues to where they do not."""
