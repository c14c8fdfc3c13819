"""Linear algebra without rounding, to compare with."""

from fractions import Fraction


def exact_determinant(matrix):
    rows, product = [[Fraction(int(entry)) for entry in row] for row in matrix], Fraction(1)
    for i in range(len(rows)):
        pivot = next(k for k in range(i, len(rows)) if rows[k][i])
        rows[i], rows[pivot] = rows[pivot], rows[i]
        product *= rows[i][i] if pivot == i else -rows[i][i]
        for k in range(i + 1, len(rows)):
            ratio = rows[k][i] / rows[i][i]
            rows[k] = [a - ratio * b for a, b in zip(rows[k], rows[i], strict=True)]
    return product
