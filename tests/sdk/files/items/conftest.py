import pytest

import envyfree


@pytest.fixture
def read(tmp_path):
    """Loads a sheet that is given as text, with | for the ends of its lines."""

    def read(text, burden=True, **options):
        (path := tmp_path / "sheet.csv").write_text(text.replace("|", "\n"))
        return envyfree.load_items(path, burden=burden, **options)

    return read
