"""Matrix files, as people save them."""

import io
import random
from pathlib import Path

import numpy as np
import pytest

import chaosfec
from chaosfec.codes.matrix_file import MAX_FILE_BYTES, read_matrix

H = np.array([[1, 1, 1, 0, 1, 0, 0], [1, 1, 0, 1, 0, 1, 0], [1, 0, 1, 1, 0, 0, 1]])


def dense(separator=" ", cell="{}", end="\n", matrix=H):
    return "".join(separator.join(map(cell.format, row)) + end for row in matrix.tolist())


def alist(matrix=H, padded=False, reduced=False):
    lists = [[list(np.flatnonzero(line) + 1) for line in side] for side in (matrix.T, matrix)]
    most = [max(map(len, side)) for side in lists]
    lines = [matrix.shape[::-1], most]
    lines += [] if reduced else [list(map(len, side)) for side in lists]
    for side, width in list(zip(lists, most, strict=True))[: 1 if reduced else 2]:
        lines += [entries + [0] * (width - len(entries)) * padded for entries in side]
    return "".join(" ".join(map(str, line)) + "\n" for line in lines)


def npy(array):
    np.save(file := io.BytesIO(), array)
    return file.getvalue()


def read(content):
    path = Path("matrix.any")
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_matrix(path)


FORMS = {
    "spaces": dense(),
    "no final newline": dense(end=" \n").rstrip("\n"),
    "tabs": dense("\t"),
    "commas": dense(", "),
    "semicolons": dense(";"),
    "spaced semicolons": dense(" ; "),
    "no separator": dense(""),
    "no-break spaces": dense("\xa0").encode("cp1252"),
    "trailing commas": dense(",", end=",,\n") + ",,,,,,\n",
    "empty first column": "," + dense(",", end="\n,"),
    "quoted": dense(",", '"{}"'),
    "floats": dense(cell="{}.0"),
    "savetxt": dense(cell="{:.18e}"),
    "decimal commas": dense(";", "{},0"),
    "decimal commas and tabs": dense("\t", "{},00"),
    "quoted decimal commas": dense(",", '"{},0"'),
    "CRLF": dense(end="\r\n"),
    "CR": dense(end="\r"),
    "empty rows": "\n\n" + dense(end="\n\n"),
    "comments": "# 1 0 1\n% MATLAB\n" + dense(end=" // a check\n"),
    "ruled comments": "########\n### H\n" + dense() + "#1 1 1 1 1 1 1\n",
    "Markdown fence": "```text\n" + dense() + "```\n",
    "title": "Hamming (7,4) parity-check matrix\n" + dense(),
    "title with bits": "Table 1\n-------\n" + dense(),
    "column names": "b1,b2,b3,b4,b5,b6,b7\n" + dense(","),
    "Excel's hint": "sep=;\n" + dense(";"),
    "sizes first": "3 7\n" + dense(),
    "n and k first": "7 4\n" + dense(""),
    "MATLAB": "H = [" + dense(end="; ") + "];",
    "MATLAB lines": "H = [\n" + dense(end=";\n") + "];",
    "MATLAB continued": "H = [1 1 1 0 ...\n 1 0 0; ...\n1 1 0 1 0 1 0\n1,0,1,1,0,0,1]",
    "MATLAB display": "H =\n\n" + dense("     "),
    "MATLAB without brackets": dense(end=";"),
    "rows of bits": "1110100;1101010;1011001",
    "Python": str(H.tolist()),
    "print": str(H.astype(float)),
    "print, wrapped": np.array2string(H, max_line_width=12),
    "repr": "H = np." + repr(H.astype(np.uint8)),
    "repr, wrapped": np.array_repr(H.astype(float), max_line_width=24),
    "a list per line": "".join(f"{row}\n" for row in H.tolist()),
    "braces": str(H.tolist()).replace("[", "{").replace("]", "}"),
    "BOM": dense().encode("utf-8-sig"),
    "UTF-16": dense("\t", end="\r\n").encode("utf-16"),
    "UTF-16 without a mark": dense().encode("utf-16-be"),
    "UTF-32": dense().encode("utf-32"),
    "Western code page": ("Prüfmatrix … für H\n" + dense()).encode("cp1252"),
    "Cyrillic code page": ("Матрица\n" + dense()).encode("cp1251"),
    "npy": npy(H),
    "npy of bools, by column": npy(np.asfortranarray(H.astype(bool))),
    "alist": alist(),
    "alist, padded": alist(padded=True),
    "alist, tabs and CRLF": "# H\r\n" + alist().replace(" ", "\t").replace("\n", "\r\n"),
    "alist, sizes swapped": alist().replace("7 3", "3 7", 1),
    "alist, rows first": alist(H.T),
    "alist, reduced": alist(padded=True, reduced=True),
    "alist, reduced and swapped": alist(reduced=True).replace("7 3", "3 7", 1),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_reads_as_the_same_matrix(form):
    assert read(FORMS[form]).tolist() == H.tolist()


@pytest.mark.parametrize("padded", [False, True])
def test_an_alist_may_have_an_empty_column(padded):
    matrix = np.insert(H, 2, 0, axis=1)
    assert read(alist(matrix, padded)).tolist() == matrix.tolist()


def test_a_generator_file_and_a_parity_check_file_give_the_same_code():
    hamming = chaosfec.code("hamming:7,4")
    Path("G.txt").write_text(dense(matrix=hamming.generator))
    Path("H").write_text(dense())
    assert chaosfec.code("generator:G.txt") == chaosfec.code("H") == hamming


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no matrix"),
        ("just words\n", "no matrix"),
        ("1 1 0\n\n1 0\n", "line 3: this row has 2 values"),
        ("1 1 0\n1 2 0\n", "line 2: value 2 is '2'"),
        ("1 1 0\n1 0.5 0\n", "line 2: value 2 is '0.5'"),
        ("1 1 0\n1 -1 0\n", "line 2: value 2 is '-1'"),
        ("1 10 0\n1 10 0\n", "line 1: value 2 is '10'"),
        ("1 O 1 1\n1 1 0 1\n", "line 1: value 2 is 'O'"),
        ("1O11\n1101\n", "line 1: value 1 is '1O11'"),
        ("#REF!,1,0\n1,1,0\n", "line 1: value 1 is '#REF!'"),
        ("1,1,#N/A\n1,0,#N/A\n", "line 1: value 3 is '#N/A'"),
        ("1\t1\t0\n####\t1\t0\n", "line 2: value 1 is '####'"),
        ("1 x\n1 1\n", "line 1: value 2 is 'x'"),
        ("nan nan nan\n1 1 0\n", "line 1: value 1 is 'nan'"),
        ("1 1 0\nthe end\n", "line 2: value 1 is 'the'"),
        ("1,,1\n1,,0\n", "line 1: a cell is empty"),
        ("1\t\t1\n\t1\t0\n", "line 1: a cell is empty"),
        (",1,1\n1,0,\n", "line 2: a cell is empty"),
        ("0,1,2\n1,1,0\n", "line 1: value 3 is '2'"),
        ("[[1 1 0]\n [1 0 1]\n", "never closed"),
        ("[[1 1 ... 0 1]\n [1 0 ... 1 1]]", "value 3 is '...'"),
        ("H = [1 1 0]\nG = [1 1 1]", "line 2"),
        ("[[1, 1, 0]]\n[[1, 1, 1]]", "line 2: a second matrix"),
        ("4 7\n" + dense()[:28], "line 1: the sizes 4 and 7"),
        (alist().replace("\n1 2 3 5\n", "\n1 2 3 6\n"), "line 12: the alist contradicts itself"),
        (alist().replace("\n1 2\n", "\n1\n"), "line 6: the alist contradicts itself"),
        (alist().replace("\n1 2\n", "\n1 9\n"), "line 6: the alist's index 9"),
        (alist().replace("\n1 2\n", "\n1 1\n"), "line 6: .* listed twice"),
        (alist().replace("\n3 4\n", "\n3 5\n"), "line 2: .* largest degrees"),
        (alist()[:-8], "cut short"),
        (alist(np.vstack([H, H[0] ^ H[1]]).T), "rows and columns are swapped"),
        ("99999999 5\n3 4\n", "limit"),
        (npy(H)[:-9], "damaged"),
        (npy(np.array([{}])), "holds objects"),
        (npy(H * 2), "holds 2"),
        (b"PK\x03\x04", "zip archive"),
        (bytes(range(256)) + bytes(9), "binary"),
        pytest.param(b"0" * (MAX_FILE_BYTES + 1), "size limit", id="huge"),
    ],
)
def test_bad_files_name_the_line_and_the_cause(content, message):
    with pytest.raises(chaosfec.InputError, match=message):
        read(content)


def test_the_limit_counts_the_rank_and_not_the_rows():
    matrix = np.hstack([np.eye(25, dtype=int), np.random.default_rng(1).integers(2, size=(25, 24))])
    Path("big.alist").write_text(alist(np.vstack([matrix, matrix[:3] ^ matrix[3:6]])))
    with pytest.raises(chaosfec.InputError, match="n - k = 25"):
        chaosfec.code("big.alist")


def test_fuzzing_gives_nothing_but_codes_and_clear_errors():
    rng, path, refused = random.Random(1), Path("fuzz.txt"), 0
    samples = [form if isinstance(form, bytes) else form.encode() for form in FORMS.values()]
    alphabet = [*(bytes([b]) for b in b'0123789 \t\n,;[](){}.-e#="\0\xff'), "²".encode(), b"9" * 30]
    for _ in range(6000):
        content = bytearray(rng.choice(samples))
        for _ in range(rng.randint(1, 4)):
            at = rng.randrange(len(content) + 1)
            content[at : at + rng.choice([0, 1, 1, 5, 99])] = rng.choice([b"", *alphabet])
        path.write_bytes(content)
        try:
            assert chaosfec.code(path).dimension >= 1
        except chaosfec.InputError as error:
            refused += 1
            assert str(error).startswith("fuzz.txt: ")
    assert 0 < refused < 6000


def test_no_single_wrong_digit_in_an_alist_goes_unnoticed():
    text = alist(padded=True)
    for at in (i for i, character in enumerate(text) if character.isdigit()):
        for digit in set("0123457") - {text[at]}:
            with pytest.raises(chaosfec.InputError):
                read(text[:at] + digit + text[at + 1 :])
