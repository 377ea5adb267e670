import pytest

from envyfree import UnauthenticatedError
from envyfree.security import bears_token
from envyfree_service.access.callers import ANONYMOUS, Caller, Callers, parse_callers

FILE = '[a]\ntokens = ["s1", "s 2"]\nmax_calls = 1\n["b.c-d"]\ncertificate = "b.test"'


@pytest.mark.parametrize(
    ("header", "names", "caller"),
    [
        ("Bearer s1", [], Caller("a", 1)),
        ("bearer s 2", ["b.test"], Caller("a", 1)),
        ("Bearer t2", [], Caller("token-2")),
        ("Bearer wrong", ["other", "b.test"], Caller("b.c-d")),
        *(
            (header, ["other"], None)
            for header in ("Basic s1", "s1", "Bearer S1", "Bearer s", "Bearer s11", "Bearer ", "Bearer", None)
        ),
    ],
)
def test_a_caller_is_known_by_her_token_or_her_certificate(header, names, caller):
    callers, metadata = Callers(["t1", "t2"], parse_callers(FILE)), {"authorization": header} if header else {}
    assert bears_token(metadata.items(), ["t1", "t2", "s1", "s 2"]) == bool(caller and caller.name != "b.c-d")
    if caller:
        assert callers.identify(metadata, names) == caller
    else:
        with pytest.raises(UnauthenticatedError, match=r"^the bearer token is missing or wrong$"):
            callers.identify(metadata, names)


def test_without_tokens_a_certificate_names_its_caller_unless_some_are_listed():
    assert Callers().identify({}, []) == ANONYMOUS
    assert Callers().identify({}, ["Zoë\nX/" + "y" * 99, "second"]) == Caller("Zo__X/" + "y" * 58)
    with pytest.raises(UnauthenticatedError, match=r"^the certificate is not listed$"):
        Callers([], parse_callers(FILE)[1:]).identify({}, ["other"])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "^lists no caller$"),
        ("[a", "^is not valid TOML$"),
        ("[a]\n=\n", r"not valid TOML \(at line 2\)"),
        ('a = "s"', "entry 1 must be a table"),
        *((f'["{name}"]\ntokens = ["s"]', "plain name") for name in ("a b", "", "é", "a" * 65)),
        ('[a]\ntoken = "s"', "only tokens"),
        ('[a]\ntokens = "s"', "must be a list"),
        ('[a]\ntokens = [""]', "must be a list"),
        ("[a]\ntokens = [1]", "must be a list"),
        ('[a]\ntokens = ["s"]\n[b]', "entry 2 needs a token"),
        ('[a]\ntokens = ["s"]\ncertificate = ""', "needs a token"),
        ("[a]\ncertificate = 1", "needs a token"),
        ('[a]\ntokens = ["s"]\nmax_calls = 0', "positive whole"),
        ('[a]\ntokens = ["s"]\nmax_calls = true', "positive whole"),
        ('[a]\ntokens = ["s"]\n[b]\ntokens = ["s"]', "^gives two callers the same token or certificate$"),
    ],
)
def test_a_malformed_file_is_refused(text, cause):
    with pytest.raises(ValueError, match=cause):
        parse_callers(text)
