"""The language server: what an editor shows and does in a rule file."""
