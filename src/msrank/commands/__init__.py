"""The subcommands of `msrank`."""
