import os

import pytest


@pytest.fixture
def piped(stack):
    """Makes a path that gives its content only once."""

    def piped(content):
        reader, writer = os.pipe()
        stack.callback(os.close, reader)
        os.write(writer, content)
        os.close(writer)
        return f"/dev/fd/{reader}"

    return piped
