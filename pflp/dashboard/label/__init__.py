"""The Label tab: a user's table, labelled."""
