"""Loads each folder's code.sage, and saves the code in the usual ways of Sage, NumPy and pandas.

A name ends with the query that the file needs.
"""

import json
import sys
from contextlib import chdir
from pathlib import Path

import numpy as np
import pandas as pd
import sage.all
from sage.repl.rich_output import get_display_manager


def write(name, text):
    Path(name).write_text(f"{text}\n")


def save_with_sage(code):
    bases = code["bases"]
    write("sage-list+q", bases)
    write("sage-shown+q", get_display_manager()._backend.plain_text_formatter(bases).text.get_str())
    write("sage-each+q+dimension", "\n".join(map(str, bases)))
    write("sage-each-apart+q", "\n\n".join(map(str, bases)))
    write("sage-rows+q", [basis.rows() for basis in bases])
    write("sage-flat+q+n", "\n".join(str(basis.list()) for basis in bases))
    write("sage-spaces", [basis.row_space() for basis in bases])
    write("sage-each-space", "\n".join(str(basis.row_space()) for basis in bases))
    write("sage-each-basis+q", "\n".join(str(basis.row_space().basis()) for basis in bases))
    if code["field"].is_prime_field():
        write("sage-input", sage.all.sage_input(bases))


def save_with_numpy(symbols, packed):
    count, _, n = symbols.shape
    np.set_printoptions(threshold=sys.maxsize)
    write("numpy-print+q", symbols)
    write("numpy-repr+q", repr(symbols.astype(np.uint8)))
    write("numpy-list+q", list(symbols.astype(float)))
    write("numpy-json+q", json.dumps(symbols.tolist(), indent=1))
    np.savetxt("numpy-stacked+q+dimension", symbols.reshape(-1, n))
    np.savetxt("numpy-flat+q+n", symbols.reshape(count, -1), fmt="%d", delimiter=",", header="a code")
    np.savetxt("numpy-packed+q+n", packed)
    symbols.tofile("numpy-tofile+q+n+dimension", sep=",")
    with open("numpy-slices+q", "w") as file:
        for basis in symbols:
            np.savetxt(file, basis, fmt="%d", header="the next")
    for name, array in [("save+q", symbols), ("fortran+q", np.asfortranarray(symbols, np.uint8))]:
        with open(f"numpy-{name}", "wb") as file:
            np.save(file, array)


def save_with_pandas(symbols, packed):
    count, rows, n = symbols.shape
    frame = pd.DataFrame(packed)
    frame.to_csv("pandas-csv+q+n")
    frame.to_csv("pandas-no-index+q+n", index=False)
    frame.to_csv("pandas-no-header+q+n", header=False)
    frame.add_prefix("row ").to_csv("pandas-named+q+n", sep="\t", index_label="id", quoting=1)
    frame.astype(float).to_csv("pandas-german+q+n", sep=";", decimal=",", index=False, encoding="utf-16")
    frame.to_json("pandas-values+q+n", orient="values")
    frame.to_json("pandas-split+q+n", orient="split")
    write("pandas-string+q+n", frame.to_string())
    stacked = pd.DataFrame(symbols.reshape(-1, n))
    stacked.to_csv("pandas-stacked+q+dimension")
    stacked.to_csv("pandas-stacked-no-index+q+dimension", index=False)
    stacked.index = pd.MultiIndex.from_product([range(count), range(rows)], names=["word", "row"])
    stacked.to_csv("pandas-two-indexes+q")
    pd.DataFrame(symbols.tolist()).to_csv("pandas-row-cells+q")
    pd.DataFrame({"basis": list(symbols)}).to_csv("pandas-array-cells+q")


def number(element):
    """Our integer for an element, from its coefficients."""
    p = element.parent().characteristic()
    return sum(int(digit) * int(p) ** place for place, digit in enumerate(element.polynomial().list()))


for folder in Path().glob("q*"):
    with chdir(folder):
        names = dict(vars(sage.all))
        sage.repl.load.load("code.sage", names)
        code = names["subspace_code"]
        # Sage's own generator, whose name shows that it is Conway's.
        field = sage.all.GF(code["field"].order())
        bases = [
            basis.apply_map(lambda x, field=field: field(x.polynomial()), field) for basis in code["bases"]
        ]
        save_with_sage({"field": field, "bases": bases})
        symbols = np.array([[list(map(number, row)) for row in basis] for basis in bases])
        packed = symbols @ int(field.order()) ** np.arange(code["n"])
        save_with_numpy(symbols, packed)
        save_with_pandas(symbols, packed)
