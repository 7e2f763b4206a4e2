package prover

import (
	"cmp"
	"slices"

	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/verify/internal/gram"
)

// whiten writes forms in new free vectors, for which the squares of all the vectors in them, each
// at size 1, add up to the identity. That drops the directions that no form sees, such as a shift
// of all the points.
func whiten(forms []gram.Form) (_ []gram.Form, order int) {
	var distinct, columns []gram.Vector
	rowOf := func(v gram.Vector) int {
		row := slices.IndexFunc(distinct, func(known gram.Vector) bool { return slices.Equal(known, v) })
		if row < 0 {
			row, distinct = len(distinct), append(distinct, v)
		}
		return row
	}
	var rows [][2]int
	for _, f := range forms {
		for _, p := range f.Products {
			rows = append(rows, [2]int{rowOf(p.Left), rowOf(p.Right)})
		}
	}
	sizes := make([]float64, len(distinct))
	for row, v := range distinct {
		sizes[row] = v.Size()
		for i, c := range v {
			if i == len(columns) {
				columns = append(columns, make(gram.Vector, len(distinct)))
			}
			if c != 0 {
				columns[i][row] = c / sizes[row]
			}
		}
	}
	basis := orthonormalize(columns)
	order = len(basis)
	for row := range distinct {
		distinct[row] = make(gram.Vector, order)
		for i, q := range basis {
			distinct[row][i] = q[row] * sizes[row]
		}
	}
	whitened := make([]gram.Form, len(forms))
	for i, f := range forms {
		whitened[i].Numbers = f.Numbers
		for _, p := range f.Products {
			whitened[i].Products = append(whitened[i].Products, gram.Product{Weight: p.Weight, Left: distinct[rows[0][0]], Right: distinct[rows[0][1]]})
			rows = rows[1:]
		}
	}
	return whitened, order
}

// orthonormalize overwrites columns of size about 1, and returns a basis of what they have beyond
// rounding. Taking the longest first keeps the rounding of a short one from passing for a direction.
func orthonormalize(columns []gram.Vector) []gram.Vector {
	const rounding = Tolerance / 10
	for i := range columns {
		rest := columns[i:]
		slices.SortStableFunc(rest, func(a, b gram.Vector) int { return cmp.Compare(kernel.Dot(b, b), kernel.Dot(a, a)) })
		length := kernel.Norm(rest[0])
		if !(length > rounding) {
			return columns[:i]
		}
		kernel.Combine(rest[0], 1/length, rest[0], 0, rest[0])
		for _, column := range rest[1:] {
			kernel.Combine(column, 1, column, -kernel.Dot(rest[0], column), rest[0])
		}
	}
	return columns
}
