"""Linear programs in rationals. HiGHS proposes a basis in floats, and exact arithmetic decides."""
