"""The subcommands of `demandlife`. Each has `configure(parser)`."""
