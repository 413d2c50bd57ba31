"""Files of loads and of rates, as people save them."""

import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import crackfront
from crackfront import InputError
from crackfront.model.readers.loads import LOAD_TABLE
from crackfront.model.readers.spectrum import read_loads
from crackfront.model.tables.spectrum import Spectrum

HISTORY = [0.5, -1.25, 2, 0.75]
BLOCKS = [(100, 0.1, 1.0), (2.5, -0.5, 1.5)]
"""Cycles, min and max."""
SPX = """<?xml version="1.0" encoding="utf-16"?>
<Spectrum><SubSpectrum><B Mx="1" Mn="0.1" C="100"/></SubSpectrum>
<subspectrum><b mn="-0,5" mx="1.5D0" c="2.5"/></subspectrum></Spectrum>"""


@pytest.fixture
def read(tmp_path):
    def run(content, name="loads.csv", **keys):
        path = tmp_path / name
        if isinstance(content, list):
            book = openpyxl.Workbook()
            for number, rows in enumerate(content):
                sheet = book.create_sheet(f"Run {number + 1}")
                for row in rows:
                    sheet.append(row)
            book.save(path)
        else:
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_loads(Spectrum(file=str(path), **keys))

    return run


def blocks_of(loads):
    return list(zip(loads.counts, loads.values[::2, 0], loads.values[1::2, 0], strict=True))


@pytest.mark.parametrize(
    "content",
    [
        "0.5\n-1.25\n2\n0.75",
        "# rig 4\n0.5 -1.25 2 .75 # all of it\n",
        "\ufeffload\r\n0.5\r\n\r\n\u22121.25\r\n+2.\r\n7.5D-01\r\n",
        "0.5\r-1.25\r2\r0.75\r\x1a",
        "Load\n0,5\n-1,25\n2\n0,75\n",
        'load\n"0,5"\n"-1,25"\n"2"\n"0,75"\n',
        "TIME,STRESS\n0,0.5\n1,-1.25\n2,2\n3,0.75\n",
        "Test 12, left wing\n\nstress,t [s]\n0.5,0\n-1.25,1\n,\n2,2\n0.75,3\n",
        "Zeit;Kraft;\ns;kN;\n0,0;0,5;\n0,1;-1,25;\n0,2;2;\n0,3;0,75;\n",
        "# time  load\n 0  0,5\n 1  -1,25\n 2  2,0\n 3  0,75\n",
        "date\tload\tnote\n1.2.2026 10:00\t0.5\tok\n1.2.2026 10:01\t-1.25\n"
        "1.2.2026 10:02\t2\tgust\n1.2.2026 10:03\t0.75\tok\n",
        "time;load\n0;0,5\n1;-1,25\n2;2\n3;0,75\n".encode("utf-16"),
        "load\n0.5\n-1.25\n2\n0.75\n".encode("utf-16-be"),
        "Prüfung µ\nSpannung [N/mm²]\n0.5\n-1.25\n2\n0.75\n".encode("cp1252"),
        [[["A title"], [], [None, "time", "load"], *([None, t, x] for t, x in enumerate(HISTORY))]],
        [[["Notes on run 1"]], [[x] for x in HISTORY]],
        'Title\n""\nload\n0.5\n-1.25\n2\n0.75\n',
        ",load\n0,0.5\n1,-1.25\n2,2\n3,0.75\n",
        "kind,load\nmax,0.5\nmin,-1.25\nmax,2\nmin,0.75\n",
        "Width,100\nGauge,3\ndate,load\nMon,0.5\nTue,-1.25\nWed,2\nThu,0.75\n",
        "load\n----\n0.5\n-1.25\n2\n0.75\n----\nEnd of the record\n",
        "Rig\t\tTime:\t0\ts\nTime\tAxial Force\ns\tkN\n0\t0.5\n1\t-1.25\n\n"
        "Rig\t\tTime:\t2\ts\nTime\tAxial Force\ns\tkN\n2\t2\n3\t0.75\n",
        "time, load\n0, 0.5\n1, -1.25\n2, 2\n3, 0.75\n",
    ],
)
def test_every_form_of_a_history_gives_the_same_loads(read, content):
    loads = read(content)
    assert (loads.values[:, 0].tolist(), loads.counts, loads.notices) == (HISTORY, None, ())


@pytest.mark.parametrize(
    ("content", "name", "keys"),
    [
        ("max,min,cycles\n1,0.1,100\n1.5,-0.5,2.5\n", "a.csv", {}),
        ("Event;N;S_MIN [MPa];S_MAX [MPa]\ntaxi;100;0,1;1\ngust;2,5;-0,5;1,5\n", "a.csv", {}),
        ("range mean count\n0.9 0.55 100\n2 0.5 2.5\n1 1 0\n", "a.txt", {}),
        ("amplitude,mean,cycles\n0.45,0.55,100\n1,0.5,2.5\n", "a.csv", {}),
        ("1 1\n1 0.1 100\n\n2 1\n1.5 -0.5 2.5\n", "A.SUB", {}),
        ("1 2\n1 0.1 100\n1.5 -0.5 2.5\n", "a.txt", {"format": "afgrow"}),
        (SPX, "a.spx", {}),
        (SPX.encode("utf-16"), "a.spx", {}),
        ("Mission 3\n100, 0.1, 1\n2.5, -0.5, 1.5\n", "a.txt", {"format": "nasgro"}),
        ("737\n100 0.1 1 0 0\n2.5 -0.5 1.5 0 0\n", "a.lb", {"format": "nasgro"}),
        ("max min cycle\n1 0.1 100\n1.5 -0.5 2.5\n", "a.spc", {"format": "nasgro"}),
        ("max,min,cycles (x1000)\n1,0.1,0.1\n1.5,-0.5,0.0025\n", "a.csv", {}),
        ("max [MPa],min [bar],N\n1,1,100\n1.5,-5,2.5\n", "a.csv", {}),
        ("nominal min,nominal max,reversals\n0.1,1,200\n-0.5,1.5,5\n", "a.csv", {}),
        ("event,max,min,cycles\nA,1,0.1,100\nB,1.5,-0.5,2.5\n,2.5,-0.4,102.5\n", "a.csv", {}),
        ("max,R,cycles\n1,0.1,100\n1.5,-0.333333333,2.5\n", "a.csv", {}),
        ('event,max,min,cycles\n"climb\nout",1,0.1,100\ngust,1.5,-0.5,2.5\n', "a.csv", {}),
        (
            "event,max,min,cycles\ntaxi,1,0.1,100\nSubtotal,,,100\ngust,1.5,-0.5,2.5\n"
            "Total,2.5,-0.4,102.5\nAverage,1.3,-0.2,51\nMax,1.5,0.1,100\n",
            "a.csv",
            {},
        ),
        ([[["Cycles", "Min", "Max"], *map(list, BLOCKS)]], "a.xlsx", {}),
    ],
)
def test_every_form_of_blocks_gives_the_same_cycles(read, content, name, keys):
    assert np.array(blocks_of(read(content, name, **keys))) == pytest.approx(np.array(BLOCKS))


@pytest.mark.parametrize(
    ("content", "keys"),
    [
        ("Bending (MPa),time,Tension (MPa)\n3,0,1\n4,1,2\n", {}),
        ("My,Fx,T\n3,1,20\n4,2,21\n", {"tension_column": "fx", "bending_column": 1}),
        ("cycles,min bending,max bending,tension_min,tension_max\n9,3,4,1,2\n", {}),
        ("T\n9 1 2 3 4\n", {"format": "nasgro", "tension_column": 1, "bending_column": 2}),
    ],
)
def test_tension_and_bending_have_their_own_columns(read, content, keys):
    assert read(content, **keys).values.tolist() == [[1, 3], [2, 4]]


def test_what_the_file_leaves_open_can_be_set(read):
    assert read("0 1\n5 2\n", format="sequence", scale=2).values[:, 0].tolist() == [0, 2, 10, 4]
    assert read("0 1\n5 2\n", column=2).values[:, 0].tolist() == [1, 2]
    assert read("x\n1,250\n980\n", decimal=",").values[:, 0].tolist() == [1.25, 980]
    assert read([[[1], [2]], [[3], [4]]], sheet="run 2").values[:, 0].tolist() == [3, 4]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("0 1 0 2\n0 3 0 4\n0\n", "one sequence"),
        ("0,5\n1,5\n0,25\n", "decimal commas"),
        ("Load, kN\n0,5\n-1,25\n2,0\n0,75\n", "decimal commas"),
        ("# blocks\n0,100\n0,80\n", "decimal commas"),
        ("Wing root\n0,100\n0,80\n", "decimal commas"),
        ("load\nabout 0.5\n1\n0\n", 'line 2, "about 0.5", is taken as a title'),
        ("max,min,cycles\n5,0,1\n6,1,2\n4,2,3\n", "rises like the rows' numbers"),
        ("max,min,cycles,flights\n5,0,7,20\n6,1,2,5\n", 'not used: "flights"'),
        ("t,load\n0,1.5\n1,5\nt,load\n0,2\n1,4\n", "starts again"),
        ("t,load\n0,1.5\n1,5\n2,3\nExported,2026\n", "taken as closing text"),
        ("peak load\n1\n5\n2\n", "not as each cycle's max"),
        ("max,min\n1,0.5\n", "each row is taken as one cycle"),
    ],
)
def test_an_uncertain_reading_draws_a_warning(read, content, words):
    [warning] = (notice.text for notice in read(content).notices)
    assert words in warning


@pytest.mark.parametrize(
    ("content", "keys", "words"),
    [
        ("1 0.1 100\n1.5 0.2 5\n", {}, "line 1 in several columns with no header"),
        ("0,100\n1,20\n2,80\n", {}, "no header"),
        ("0 1 5 2\n1 2 3 4\n2 1 1 1\n3 0 0 0\n", {}, "no header"),
        ("Title\n100 0 1 0 2\n5 0 2 0 1\n", {}, "no header"),
        ("1 1\n1 0.1 100\n2 1\n1 0 5\n", {}, "no header"),
        ("a,b\n1,2.5\n3,4.5\n", {}, r'1 \("a"\), 2 \("b"\). Set the column'),
        ("a,b\n1,2.5\n", {"column": "c"}, 'no column "c"'),
        ("time,load\n0,1.5\n1,\n2,3.5\n", {}, 'line 3, column "load", is empty'),
        ("time,load\n0,\n1,1.5\n2,3.5\n", {}, 'line 2, column "load", is empty'),
        ("time load\n0 1\n1\n2 3\n", {}, "line 3 has 1 of the table's 2 cells"),
        ("time,load\n0,1.5\n1,2,5\n2,3.5\n", {}, "line 3 has 3 cells"),
        ("time,load\n0,1.5\n2,2.5\n1,3.5\n", {}, 'line 4, column "time", falls'),
        ("load\n1.5\n2,5\n3.5\n", {"decimal": "."}, "line 3"),
        ("t;load\n0;1.5\n1;2,5\n", {}, "line 3.*one decimal mark"),
        ("load\n1,250\n980\n2,100\n", {}, "line 2.*thousands"),
        ('load\n""\n1\n2\n', {}, "line 2 is empty"),
        ("load\n1\nNaN\n2\n", {}, 'line 3 holds "NaN"'),
        ("load\n#N/A\n1\n2\n", {}, 'line 2 holds "#N/A"'),
        ("load\n#DIV/0!\n1\n2\n", {}, 'line 2 holds "#DIV/0!"'),
        ("load\n\uff11\uff0e\uff15\n1\n2\n", {}, "line 2 holds"),
        ("1.5x\n1\n2\n", {}, 'line 1 holds "1.5x"'),
        ("load\n1\n1e999\n", {}, "line 3"),
        ("load\n1\nover\n2\n", {}, 'line 3 holds "over"'),
        ("load\n100 MPa\n20 MPa\n", {}, "line 2"),
        ("4\n0\n1\n0\n1\n", {}, "line 1 holds 4.*number of loads"),
        ("time\n0\n1\n", {}, "only the column"),
        ("range\n2\n1\n", {}, "not a history"),
        ("max,min,cycles\n1,0,5\n0,1,5\n", {}, "line 3 has a max of 0 below a min of 1"),
        ("range,cycles\n100,10\n50,1000\n20,50000\n", {}, 'Add a column "mean"'),
        ("Stress amplitude [MPa]\n100\n50\n", {}, "not a history"),
        ("stress,cycles\n100,10\n50,1000\n", {}, "several columns"),
        ("max [kN],min [MPa],cycles\n9,1,5\n", {}, "not in units that convert"),
        ("max,min,cumulative cycles\n9,1,5\n8,1,50\n", {}, "not a running total"),
        ("max,min,cycles (log)\n9,1,5\n", {}, "not understood"),
        ("Cycle,min,max\n10,0,5\n20,0,6\n30,0,4\n", {}, "may number the cycles"),
        ("id,max,min,cycles\nA,9,1,5\nB,8,2,4\nTotal,20,3,12\n", {}, "not the total"),
        ("max,min,cycles\n60,0,100\n50,20,1000\n80,0,1\n190,20,1101\n", {}, "line 5.*sum"),
        ("max,min,cycles\n60,0,100\n50,20,1000\n80,5,1\n80,0,1101\n", {}, "line 5.*sum"),
        ("t,load\ns,kN\n0,1.5\nt,load\ns,N\n1,2000\n", {}, "line 5"),
        ('n,max,min,cycles\nA,9,1,5\n",8,2,4\n",7,2,4\n', {}, "quote opens in line 3"),
        ("load\n1\n5\n2 MPa\n", {}, "line 4"),
        ("min max cycles\n1 1\n9 1 5\n", {"format": "afgrow"}, "names the columns min, max"),
        ("max,min,cycles\n1,0,-5\n", {}, "line 2 has -5 cycles"),
        ("max;min;cycles\n1;0;10.000\n", {}, "line 2.*thousands"),
        ("max,min,Anzahl\n1,0,5\n", {}, 'whether "Anzahl" holds'),
        ("1 3\n1 0 5\n1 0 5\n", {"format": "afgrow"}, "1 levels short.*line 1 states 3"),
        ("1 1\n1 0 5\n1 0 5\n", {"format": "afgrow"}, "line 3 should hold a sub-spectrum"),
        ("1 1\n5 10 1\n", {"format": "afgrow"}, "line 2.*max, min, cycles"),
        ("T\n5 1 0\n", {"format": "nasgro"}, "line 2.*cycles, min, max"),
        ("5 0 1\n5 0 2\n", {"format": "nasgro"}, "line 1 may be the title"),
        ("T\n5 0 1 0 2\n", {"format": "nasgro"}, "several columns"),
        (
            '<S><SubSpectrum>\n<B Mx="1" C="1"/></SubSpectrum></S>',
            {"name": "a.spx"},
            "line 2, Mn, is empty",
        ),
        ('<!DOCTYPE s [<!ENTITY a "b">]><S/>', {"name": "a.spx"}, "DOCTYPE"),
        ("<S><Sequence/></S>", {"name": "a.spx"}, "reorder"),
        ("<S>", {"name": "a.spx"}, "not valid XML"),
        ("x", {"name": "a.sp3"}, ".sub file"),
        ("x", {"name": "a.xls"}, "Save it as xlsx"),
        (b"PK\x03\x04 torn", {"name": "a.xlsx"}, "cannot be read as an xlsx"),
        (b"\x89PNG\x00\x01", {}, "not a text file"),
        ("1\n2\n", {"sheet": 1}, "has no sheet"),
        ([[[1], [2]], [[3], [4]]], {}, "several sheets.*Run 1, Run 2"),
        ([[["time", "load"], ["about 0", 1.5], [1, 2]]], {"column": 2}, 'line 2 holds "about'),
        ([[["load"], [1], ["=A2*2"], [3]]], {}, 'line 3 holds "=A2'),
        ([[["time", "load"], [0, 1], [1, None], [2, 3]]], {}, "line 3.*is empty"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_refused_with_its_place(read, content, keys, words):
    with pytest.raises(InputError, match=words) as caught:
        read(content, **keys)
    assert keys.get("name", "loads.csv") in str(caught.value)


@pytest.mark.parametrize(
    ("row", "end"), [("{t},{x}", "\n"), ("{t};{comma};", "\r\n"), ("  {t}  {fortran}", "\n\n")]
)
@pytest.mark.slow
def test_a_long_file_is_read_whole_and_its_faults_are_placed(read, row, end):
    values = np.random.default_rng(0).normal(size=30_000).round(5)
    cells = [f"{x:.5E}" for x in values]
    lines = [
        row.format(t=t, x=x, comma=x.replace(".", ","), fortran=x.replace("E", "D"))
        for t, x in enumerate(cells)
    ]
    head = row.format(t="time", x="load", comma="load", fortran="load")
    lines[20_000:20_000] = ["# " + lines[5]]
    assert read(end.join([head, *lines])).values[:, 0].tolist() == list(map(float, cells))
    for fault in ("nan", "", "1,5.2"):
        lines[25_000] = row.format(t=24_999, x=fault, comma=fault, fortran=fault)
        with pytest.raises(InputError, match=f"line {25_001 * end.count(chr(10)) + 1}"):
            read(end.join([head, *lines]))


def test_a_total_and_a_header_are_found_deep_in_a_long_file(read):
    values = np.random.default_rng(1).integers(-99, 99, 40_000).tolist()
    lines = [f"gust,{x}.5" for x in values]
    lines[30_000:30_000] = ["event,load"]
    loads = read("\n".join(["event,load", *lines, f"Total,{sum(float(f'{x}.5') for x in values)}"]))
    assert loads.values[:, 0].tolist() == [float(f"{x}.5") for x in values]
    assert [(each.first, each.reason) for each in loads.reading.left_out] == [
        (30_002, "repeated header"),
        (40_003, "total"),
    ]


def test_a_file_beyond_a_limit_is_refused_at_once(read, tmp_path):
    with (path := tmp_path / "huge.txt").open("wb") as file:
        file.truncate(LOAD_TABLE.most_megabytes * 2**20 + 1)
    with pytest.raises(InputError, match="limit of 2000 MB"):
        crackfront.count(path)
    with zipfile.ZipFile(path := tmp_path / "bomb.xlsx", "w") as book:
        book.writestr("sheet.xml", "x")
        book.infolist()[0].file_size = 2 * 10**9
    with pytest.raises(InputError, match="unpacks to over the limit"):
        crackfront.count(path)
    with pytest.raises(InputError, match="line over the limit"):
        read("1 " * 6_000_000)


PIECES = st.sampled_from([*'0125.,;-e \t\n\n\n#"', "max", "min", "cycles", "time", "R=", "da/dN"])


@settings(max_examples=400, derandomize=True, deadline=None, database=None)
@given(
    st.lists(PIECES, max_size=30).map("".join),
    st.sampled_from([None, "sequence", "afgrow", "nasgro", "rates"]),
)
def test_a_mangled_file_gives_numbers_or_a_clear_error(tmp_path_factory, text, form):
    path = tmp_path_factory.getbasetemp() / "mangled.txt"
    path.write_text(text)
    try:
        found = law_in(path).table if form == "rates" else crackfront.count(path, format=form).total
    except InputError as error:
        found = len(str(error))
    assert np.isfinite(found).all()


def law_in(path, **keys):
    law = {"law": "table", "units": "m-MPa", "file": str(path), **keys}
    return crackfront.example("surface").replace(growth=None).replace(growth=law).growth


@pytest.mark.parametrize(
    "content",
    [
        "# dadn (m), delta_K (MPa m^0.5)\n     0.0   0.5\n1.0E-10\t\t2\t1.6\n1.0D-08\t\t5\t4\n",
        "Alloy 7\nda/dN [m/cycle];R = 0,5;R = 0\n1e-10;1,6;2\n\n1e-8;4;5\n",
        "da/dN,0,0.5\nm/cycle,MPa sqrt(m),MPa sqrt(m)\n1e-10,2,1.6\n1e-8,5,4\n",
        ",0,0.5\r\n1e-10,2,1.6\r\n1e-8,5,4\r\n",
        "dK (R=0),dK (R=0.5),DADN\n2,1.6,1e-10\n5,4,1e-8\n",
    ],
)
def test_every_form_of_a_rate_table_gives_the_same_law(tmp_path, content):
    (path := tmp_path / "rates.txt").write_text(content, encoding="utf-16", newline="")
    law = law_in(path)
    assert (law.R, law.table) == ((0, 0.5), ((1e-10, 2, 1.6), (1e-8, 5, 4)))


@pytest.mark.parametrize(
    ("content", "keys", "words"),
    [
        ("delta K,da/dN\n2,1e-10\n5,1e-8\n", {}, "states no R"),
        ("0.1\n1e-10 2\n1e-8 5\n", {"R": [0]}, "its own R"),
        ("2 1e-10\n5 1e-8\n", {"R": [0]}, "unclear what the 2 columns from line 1 hold"),
        ("da/dN,0,0.5\n1e-10,2,1.6\n1e-8,,4\n", {}, 'line 3, column "0", is empty'),
        ("da/dN,0\n1e-10,2\n1e-8,1.5\n", {}, "line 3 does not rise"),
        ("da/dN [mm/cycle],0\n1e-7,2\n1e-5,5\n", {}, "other units.*mm/cycle"),
        ("Kmax,da/dN\n2,1e-10\n5,1e-8\n", {"R": [-1]}, "holds K_max"),
        ("K amplitude,da/dN\n2,1e-10\n5,1e-8\n", {"R": [0]}, "neither da/dN nor delta K"),
        ("log dK,log da/dN\n2,-10\n5,-8\n", {"R": [0]}, "neither da/dN nor delta K"),
        ("dK,da/dN x 10^6\n2,0.1\n5,3\n", {"R": [0]}, "multiplier"),
        ("dK,da/dN [mm/block]\n2,1e-7\n5,1e-5\n", {"R": [0]}, "not understood"),
        ("K max against rate\nda/dN,0.5\n1e-10,2\n1e-8,5\n", {}, 'speaks of "K max"'),
        ("da/dN,dK [ksi sqrt(in)]\n1e-7,2\n1e-5,5\n", {"R": [0]}, "other units"),
    ],
)
def test_a_doubtful_rate_table_is_refused(tmp_path, content, keys, words):
    (path := tmp_path / "rates.csv").write_text(content)
    with pytest.raises(InputError, match=words):
        law_in(path, **keys)


@pytest.mark.parametrize(
    ("content", "keys"),
    [
        ("Kmax,da/dN\n4,1e-10\n10,1e-8\n", {"R": [0.5]}),
        ("da/dN,K_max (R=0.5)\n1e-10,4\n1e-8,10\n", {}),
        ("dK_MPa_sqrt_m,dadN_mm_per_cycle\n2,1e-7\n5,1e-5\n", {"R": [0.5]}),
        ("No,da/dN,R = 0.5,Remarks\n1,1e-10,2,ok\n2,1e-8,5,\nEnd of table\n", {}),
        ("Rates in mm/cycle, K in MPa sqrt(m)\nda/dN,0.5\n1e-7,2\n1e-5,5\n", {}),
    ],
)
def test_a_rate_table_is_converted_where_that_is_certain(tmp_path, content, keys):
    (path := tmp_path / "rates.csv").write_text(content)
    assert law_in(path, **keys).table == ((1e-10, 2), (1e-8, 5))
