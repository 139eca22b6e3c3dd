"""Writes Gabidulin words under Sage's moduli and at random points, with errors and erasures."""

import json
from pathlib import Path

from sage.all import GF, codes, matrix, random_matrix, set_random_seed, vector

SHAPES = [(2, 8, 8, 3), (2, 16, 10, 4), (2, 67, 9, 2), (3, 5, 5, 1), (3, 40, 6, 2), (7, 6, 5, 2)]
SHAPES_OVER_PRIME_POWERS = [(4, 5, 5, 1), (9, 4, 4, 1), (256, 6, 6, 2)]
WORDS = 30


def number(element):
    p = element.parent().characteristic()
    return sum(int(digit) * int(p) ** place for place, digit in enumerate(element.polynomial().list()))


def rows(symbols):
    return [list(map(number, row)) for row in symbols]


def case(base, modulus, n, k, encode):
    m = modulus.degree()
    points = random_matrix(base, n, m)
    while points.rank() < n:
        points = random_matrix(base, n, m)
    message = random_matrix(base, k, m)
    codeword = encode(points, message)
    lost_rows = random_matrix(base, (n - k) // 3, n)
    lost_columns = random_matrix(base, (n - k) % 2, m)
    errors = (n - k - lost_rows.nrows() - lost_columns.nrows()) // 2
    error = random_matrix(base, n, errors) * random_matrix(base, errors, m)
    error += lost_rows.transpose() * random_matrix(base, lost_rows.nrows(), m)
    error += random_matrix(base, n, lost_columns.nrows()) * lost_columns
    return {
        "code": {"q": int(base.order()), "m": int(m), "n": n, "k": k, "points": rows(points)},
        "modulus": [str(modulus), list(map(number, modulus.list()))],
        "received": {
            "received": rows(codeword + error),
            "row_erasures": rows(lost_rows),
            "column_erasures": rows(lost_columns),
        },
        "decoded": {
            "decoded": True,
            "message": rows(message),
            "codeword": rows(codeword),
            "error": rows(error),
            "error_rank": int(error.rank()),
        },
    }


def with_sages_encoder(q, m, n, k):
    base, field = GF(q), GF(q**m)

    def encode(points, message):
        code = codes.GabidulinCode(field, n, k, base, evaluation_points=[field(point) for point in points])
        word = code.encode(vector(map(field, message)), "VectorEvaluation")
        return matrix(base, [element._vector_() for element in word])

    return [case(base, field.modulus(), n, k, encode) for _ in range(WORDS)]


def by_the_definition(q, m, n, k):
    """Sage's code would write an element over the prime field, not over GF(q)."""
    base = GF(q)
    modulus = base["x"].irreducible_element(m, algorithm="random")
    field = base["x"].quotient(modulus)

    def encode(points, message):
        points, message = ([field(list(row)) for row in elements] for elements in (points, message))
        return matrix(base, [list(sum(f * z ** (q**j) for j, f in enumerate(message))) for z in points])

    return [case(base, modulus, n, k, encode) for _ in range(WORDS)]


set_random_seed(1)
cases = [with_sages_encoder(*shape) for shape in SHAPES]
cases += [by_the_definition(*shape) for shape in SHAPES_OVER_PRIME_POWERS]
Path("words.json").write_text(json.dumps(sum(cases, [])))
