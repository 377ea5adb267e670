"""What the templates of groups show, worked out from a plan or a result."""
