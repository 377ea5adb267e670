"""The work behind AssignmentService."""
