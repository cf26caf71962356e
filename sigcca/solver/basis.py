"""An orthonormal basis that respects the parts of a symmetric operator M, with its images.

Every vector lies within one part. For a weight a part, D, the projection of D^½ M D^½ is then the
projection of M with rows and columns scaled: one basis serves every ρ and every pooling.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

Blocks = Sequence[np.ndarray]
Operator = Callable[[Blocks], Blocks]


@dataclass(frozen=True)
class Basis:
    """vectors[p]: (those in part p, its size). images[p]: (all, in `owner`'s order, its size)."""

    vectors: tuple[np.ndarray, ...]
    images: tuple[np.ndarray, ...]
    owner: np.ndarray
    projected: np.ndarray

    @classmethod
    def empty(cls, like: Blocks) -> "Basis":
        nothing = tuple(block[:0] for block in like)
        return cls(nothing, nothing, np.zeros(0, int), np.zeros((0, 0)))

    def __len__(self) -> int:
        return len(self.owner)

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for array in (*self.vectors, *self.images, self.projected))

    def extended(self, operator: Operator, directions: Blocks) -> "Basis":
        """With whatever is new in `directions`, at the cost of one call of the operator."""
        new = [_orthonormal(*pair) for pair in zip(directions, self.vectors, strict=True)]
        owner = np.concatenate([self.owner, _owners(new)])
        if len(owner) == len(self):
            return self
        images = operator(new)
        vectors = tuple(np.vstack(pair) for pair in zip(self.vectors, new, strict=True))
        old = len(self)
        projected = np.empty((len(owner), len(owner)))
        projected[:old, :old] = self.projected
        for part, (rows, image) in enumerate(zip(vectors, images, strict=True)):
            projected[owner == part, old:] = rows @ image.T
        projected[old:, :old] = projected[:old, old:].T
        projected[old:, old:] = (projected[old:, old:] + projected[old:, old:].T) / 2
        every = tuple(np.vstack(pair) for pair in zip(self.images, images, strict=True))
        return Basis(vectors, every, owner, projected)

    def restricted(self, kept: Blocks) -> tuple["Basis", np.ndarray]:
        """The span of orthonormal combinations `kept[p]` of part p's vectors, and the change."""
        owner = _owners(kept)
        change = np.zeros((len(owner), len(self)))
        for part, rows in enumerate(kept):
            change[np.ix_(owner == part, self.owner == part)] = rows
        basis = Basis(
            tuple(rows.astype(v.dtype) @ v for rows, v in zip(kept, self.vectors, strict=True)),
            tuple(change.astype(image.dtype) @ image for image in self.images),
            owner,
            change @ self.projected @ change.T,
        )
        return basis, change

    def combine(self, coefficients: np.ndarray) -> list[np.ndarray]:
        """The vectors with these (n, len(self)) coefficients, part by part."""
        return [
            coefficients[:, self.owner == part].astype(rows.dtype) @ rows
            for part, rows in enumerate(self.vectors)
        ]


def main_directions(rows: np.ndarray, smallest: float, most: int | None = None) -> np.ndarray:
    """Orthonormal right singular vectors of `rows` with a singular value above `smallest`."""
    wide = rows.astype(float, copy=False)
    powers, left = np.linalg.eigh(wide @ wide.T)
    kept = np.flatnonzero(powers > smallest**2)[::-1][:most]
    return ((left[:, kept] / np.sqrt(powers[kept])).T @ wide).astype(rows.dtype, copy=False)


def unit_rows(rows: np.ndarray) -> np.ndarray:
    norms = np.sqrt(np.einsum("ij,ij->i", rows, rows))
    return rows[norms > 0] / norms[norms > 0, None]


def _owners(blocks: Blocks) -> np.ndarray:
    return np.repeat(np.arange(len(blocks)), [len(block) for block in blocks])


def _orthonormal(directions: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    rows = unit_rows(directions).astype(vectors.dtype, copy=False)
    # What the first pass leaves may be mostly rounding error; the second then drops it.
    for smallest in (1e-4, 0.5):
        if len(rows):
            rows = main_directions(rows - (rows @ vectors.T) @ vectors, smallest)
    return rows
