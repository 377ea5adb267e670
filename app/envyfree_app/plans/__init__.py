"""What a group shares, who they are and what they answer: plain values, and the problem that they make."""
