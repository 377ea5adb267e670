"""Who may call, and the certificates and tokens that say so, kept fresh from their files."""
