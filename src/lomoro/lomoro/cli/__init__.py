"""The `lomoro` command: one module per subcommand."""
