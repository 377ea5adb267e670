from envyfree.wire.text import count, printable, quote, some_of


def test_what_could_steer_a_terminal_or_break_xml_is_escaped():
    for char in "\x1b\t\n\x7f\x85\u2028\u2029\ud800\ufffe\uffff\u202a\u202e\u2066\u2069":
        assert printable(f"Xé{char}z") == f"Xé{char.encode('unicode_escape').decode()}z"


def test_what_belongs_in_a_name_stays():
    name = "Zoë\u00a0\u200d\u200f\u202f\u206a"
    assert printable(name) == name


def test_a_quotation_fits_a_header():
    assert (quote("x" * 40), quote("x" * 41)) == (f"'{'x' * 40}'", f"'{'x' * 39}…'")


def test_counts_and_lists():
    assert [count(number, "cell") for number in (0, 1, 1200)] == ["0 cells", "1 cell", "1,200 cells"]
    assert (some_of("abcdefgh"), some_of("abcdefghi")) == ("a, b, c, d, e, f, g, h", "a, b, c, d, e, f and 3 more")
