"""Excel's format from before 2007."""

import io
from typing import Any

from envyfree._files.sheets.sheet import Sheet


def read_sheets(data: bytes) -> list[Sheet]:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO())

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#N/A")
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    return [
        Sheet(
            sheet.name,
            bool(sheet.visibility),
            [list(map(value, row)) for row in sheet.get_rows()],
            [(range(top, bottom), range(left, right)) for top, bottom, left, right in sheet.merged_cells],
            {at for at, row in sheet.rowinfo_map.items() if row.hidden},
            {at for at, column in sheet.colinfo_map.items() if column.hidden},
        )
        for sheet in book.sheets()
    ]
