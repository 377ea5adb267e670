"""The gRPC side of a call: admission, the servicer and its streams."""
