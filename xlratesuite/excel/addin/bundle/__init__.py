"""One zip that installs the add-in on a Windows PC with no network, no administrator and no Python."""
