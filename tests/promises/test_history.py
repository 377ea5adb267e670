"""What the guards do where a release is not in the history."""

import pytest

from tests.support.release import unpack


@pytest.mark.parametrize(("ci", "outcome"), [("", pytest.skip.Exception), ("true", pytest.fail.Exception)])
def test_they_are_skipped_with_the_reason_but_never_in_ci(tmp_path, monkeypatch, ci, outcome):
    monkeypatch.setenv("CI", ci)
    with pytest.raises((pytest.skip.Exception, pytest.fail.Exception), match="need git and commit 0000000") as caught:
        unpack("0000000", tmp_path)
    assert caught.type is outcome
