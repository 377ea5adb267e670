"""The machinery of a call, for the synchronous and the asyncio client alike."""
