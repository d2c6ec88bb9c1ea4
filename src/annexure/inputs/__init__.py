"""Case files and data files to validated inputs."""
