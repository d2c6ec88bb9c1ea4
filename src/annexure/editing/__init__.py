"""What an editor needs, shared by the language server, the workbench and the command line."""
