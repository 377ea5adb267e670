"""What a result means, in plain words: the rules that it breaks, how fair it is, and how it differs from another."""
