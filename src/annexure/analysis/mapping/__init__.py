"""Proposes the maps of a case, from a rulebook and the files that a business sent.

`blocks` finds the figures and `facets` the texts round them. `keys` and `pieces` cut a block up in the ways that could
fill an input, `words` weighs each piece, and `entries` writes it as a map. `contest` settles which input gets which
piece, on nothing that `trials` has not read through the real reader. `proposing` runs it all.
"""
