"""Word documents, with equations and tracked changes that Word can edit."""
