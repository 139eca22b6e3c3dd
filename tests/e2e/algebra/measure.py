"""Loads each .sage file of the folder, and writes what Sage itself finds in it."""

import json
from itertools import combinations
from pathlib import Path

import sage.all

found = {}
for file in Path().glob("*.sage"):
    names = dict(vars(sage.all))
    sage.repl.load.load(str(file), names)
    code = names["subspace_code"]
    bases = code["bases"]
    distances = (2 * a.stack(b).rank() - a.rank() - b.rank() for a, b in combinations(bases, 2))
    found[file.stem] = [int(code["field"].order()), len(bases), int(min(distances))]
Path("found.json").write_text(json.dumps(found))
