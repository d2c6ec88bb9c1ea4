"""Maps: a case says where the figures are and where each key comes from, so that nothing is guessed."""
