"""The public types as protobuf messages, and back."""
