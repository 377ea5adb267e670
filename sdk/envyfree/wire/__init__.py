"""What the SDK and the service share: how numbers, names, profiles, queries and statuses cross the wire.

The service imports nothing else of the SDK but its public names. Applications have no need of this package.
"""
