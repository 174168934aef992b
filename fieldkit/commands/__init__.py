"""The subcommands of `fieldkit`. They import the heavy libraries only when they run."""
