"""The workspace: its store, the loading of files, and the published copy."""
