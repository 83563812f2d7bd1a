# SPDX-License-Identifier: LGPL-2.1-or-later
import math

import pytest

from solver import InputError
from solver.tables import EFFORTS, SPEEDS, read_numbers

ROWS = [[1.5, -2.0], [1234.25, 0.004]]


def read(tmp_path, contents, columns=("x", "y")):
    (tmp_path / "table.csv").write_bytes(contents if isinstance(contents, bytes) else contents.encode())
    return read_numbers(tmp_path / "table.csv", columns).tolist()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(tmp_path, encoding, end):
    text = end.join(["Höhe, Maß 2024;", "", "x;y", "1,5;-2", ";", "1234,25;4E-3", ""])
    assert read(tmp_path, text.encode(encoding), 2) == ROWS


@pytest.mark.parametrize(
    "text",
    [
        "1.5,-2\n1234.25,.004",
        "1,5\t\u22122\n1.234,25\t0,004\n",
        'sep=,\n"1.5", "-2",,\n"1,234.25",0.004,,\n,,,',
        '"1,5",-2\n"1 234,25","0,004"',
        "  1.5   -2\n# a remark\n1234.25 0.004",
        "1,5 -2,0\n1234,25 0,004",
        "Exported,2024\nName,Y (mm),X (mm)\nfirst,-2,1.5\nsecond,0.004,1234.25",
    ],
)
def test_dialects(tmp_path, text):
    assert read(tmp_path, text) == ROWS


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        ("", "no row of numbers"),
        ("x,y\n", "no row of numbers"),
        ("1,5,2,5\n3,5,4,5", "line 1 has 4 cells.*semicolons"),
        ("x,y\n1,2\n3", "line 3, column 2 is empty"),
        ("x,y\nl,2\n3,4", "line 2, column 1 holds 'l'"),
        ("x,y\n#REF!,#REF!\n3,4", "line 2, column 1 holds '#REF!'"),
        ("1,2\nnan,4", "line 2, column 1"),
        ("1,5;2\n3.5;4", "line 2: '3.5' does not go with"),
        ("950;2\n1.200;4", "line 2: 1.200 may have decimals or thousands"),
        ("1,2\n1e999,4", "line 2.*too large"),
        (b"PK\x03\x04\x14\x00", "save the sheet as CSV"),
    ],
)
def test_faults_name_their_place(tmp_path, contents, message):
    with pytest.raises(InputError, match=f"table.csv: .*{message}"):
        read(tmp_path, contents)


@pytest.mark.parametrize(
    ("heading", "row"),
    [
        ("Speed (rpm);Torque (N·m)", [2 * math.pi, 10]),
        ("n [1/min];M [Ncm]", [2 * math.pi, 0.1]),
        ("Motor 7\nspeed;torque\n[min⁻¹];Ncm", [2 * math.pi, 0.1]),
        ("speed\uff08rpm\uff09;torque", [2 * math.pi, 10]),
        ("speed (rpm);torque\n-;-", [2 * math.pi, 10]),
        ("RPM;lbf-ft", [2 * math.pi, 13.558179483]),
        ("speed rad/s;torque", [60, 10]),
        ("speed_rpm;torque/oz-in", [2 * math.pi, 0.070615518]),
    ],
)
def test_a_heading_gives_its_columns_unit(heading, row, tmp_path):
    (tmp_path / "motor.csv").write_text(f"{heading}\n60;10\n", encoding="utf-8")
    assert read_numbers(tmp_path / "motor.csv", 2, SPEEDS, EFFORTS)[0] == pytest.approx(row)
