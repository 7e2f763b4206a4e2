package qp

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
	"github.com/nehpe/nehpe/problems/internal/job"
	"github.com/nehpe/nehpe/problems/qp/internal/kkt"
)

const (
	// largestEntry bounds the data, so that products of them do not overflow.
	largestEntry = 1e100
	// asymmetry is how far the triangles of P may differ, relative to the entry and its
	// two diagonal entries. It allows for a P that was computed as a product.
	asymmetry = 1e-10
)

type (
	program = kkt.Program
	pair    = kkt.Pair
)

// newProgram checks and copies a problem, negating an objective to maximize.
func newProgram(problem Problem) (*program, error) {
	g := &program{R: problem.Constant}
	var err error
	if g.P, err = matrixOf("Hessian", problem.Hessian); err != nil {
		return nil, err
	}
	if g.A, err = matrixOf("Constraints", problem.Constraints); err != nil {
		return nil, err
	}
	if err := takeShape(g, problem); err != nil {
		return nil, err
	}
	if err := checkRoom(g); err != nil {
		return nil, err
	}
	if !numeric.Finite(g.R) {
		return nil, fmt.Errorf("qp: Constant is %v", g.R)
	}
	if g.P, err = hessianOf(g.P, problem.Maximize); err != nil {
		return nil, err
	}
	if problem.Maximize {
		g.R = -g.R
	}
	g.At, g.Q = g.A.Transpose(), make([]float64, g.N)
	g.Lower, g.Upper = slices.Repeat([]float64{math.Inf(-1)}, g.M+g.N), slices.Repeat([]float64{math.Inf(1)}, g.M+g.N)
	vectors := Update{Cost: problem.Cost, RowLower: problem.RowLower, RowUpper: problem.RowUpper, Lower: problem.Lower, Upper: problem.Upper}
	if err := checkVectors(g, &vectors); err != nil {
		return nil, err
	}
	setVectors(g, &vectors, problem.Maximize)
	return g, nil
}

// matrixOf returns a checked copy of a that must not be changed, or nil if a is nil or a nil pointer.
func matrixOf(field string, a mat.Matrix) (*sparse.Matrix, error) {
	if job.IsNil(a) {
		return nil, nil
	}
	var err error
	m := sparse.Within(a)
	if m == nil || slices.Contains(m.Value, 0) {
		m, err = sparse.FromMatrix(a)
	}
	if err == nil && !(kernel.MaxAbs(m.Value) <= largestEntry) {
		err = cmp.Or(m.CheckFinite(), fmt.Errorf("an entry is above %g in size", largestEntry))
	}
	if err != nil {
		return nil, fmt.Errorf("qp: %s: %w", field, err)
	}
	return m, nil
}

// takeShape finds M and N, and stands in for absent matrices.
func takeShape(g *program, problem Problem) error {
	switch {
	case g.P != nil:
		g.N = g.P.Rows
	case g.A != nil:
		g.N = g.A.Cols
	default:
		g.N = max(len(problem.Cost), len(problem.Lower), len(problem.Upper))
	}
	if g.P == nil {
		g.P = sparse.Zero(g.N, g.N)
	}
	if g.A == nil {
		g.A = sparse.Zero(0, g.N)
	}
	g.M = g.A.Rows
	switch {
	case g.N == 0:
		return errors.New("qp: the problem has no variables")
	case g.P.Cols != g.N:
		return fmt.Errorf("qp: Hessian is %d × %d, not square", g.P.Rows, g.P.Cols)
	case g.A.Cols != g.N:
		return fmt.Errorf("qp: Constraints has %d columns, and Hessian %d", g.A.Cols, g.N)
	case len(problem.Names) != 0 && len(problem.Names) != g.N:
		return fmt.Errorf("qp: Names has length %d, want %d", len(problem.Names), g.N)
	case len(problem.RowNames) != 0 && len(problem.RowNames) != g.M:
		return fmt.Errorf("qp: RowNames has length %d, want %d", len(problem.RowNames), g.M)
	}
	return nil
}

// hessianOf returns that of the objective to minimize.
func hessianOf(p *sparse.Matrix, maximize bool) (*sparse.Matrix, error) {
	p, err := symmetrized(p)
	if err != nil || !maximize {
		return p, err
	}
	negated := samePattern(p)
	floats.ScaleTo(negated.Value, -1, p.Value)
	return negated, nil
}

// symmetrized averages the triangles of p, which must agree up to rounding.
func symmetrized(p *sparse.Matrix) (*sparse.Matrix, error) {
	if p.IsSymmetric() {
		return p, nil
	}
	var entries []sparse.Entry
	var err error
	p.DoNonZero(func(i, j int, v float64) {
		size := max(math.Abs(v), math.Sqrt(math.Abs(p.At(i, i)))*math.Sqrt(math.Abs(p.At(j, j))))
		if mirror := p.At(j, i); err == nil && math.Abs(v-mirror) > asymmetry*size {
			err = fmt.Errorf("qp: Hessian is not symmetric: entry (%d, %d) is %v and (%d, %d) is %v; give both triangles",
				i, j, v, j, i, mirror)
		}
		entries = append(entries, sparse.Entry{Row: i, Col: j, Value: v / 2}, sparse.Entry{Row: j, Col: i, Value: v / 2})
	})
	if err != nil {
		return nil, err
	}
	return sparse.FromEntries(p.Rows, p.Cols, entries)
}

func checkVectors(g *program, u *Update) error {
	return cmp.Or(
		checkVector("Cost", u.Cost, g.N, 0), checkVector("RowLower", u.RowLower, g.M, -1), checkVector("RowUpper", u.RowUpper, g.M, 1),
		checkVector("Lower", u.Lower, g.N, -1), checkVector("Upper", u.Upper, g.N, 1))
}

// setVectors takes vectors that have been checked.
func setVectors(g *program, u *Update, maximize bool) {
	copy(g.Lower, u.RowLower)
	copy(g.Upper, u.RowUpper)
	copy(g.Lower[g.M:], u.Lower)
	copy(g.Upper[g.M:], u.Upper)
	if copy(g.Q, u.Cost); maximize && u.Cost != nil {
		floats.Scale(-1, g.Q)
	}
}

// checkVector accepts nil, or n entries of moderate size. They may be as large as
// they like in the direction of open, if that is not 0.
func checkVector(name string, v []float64, n int, open float64) error {
	if v != nil && len(v) != n {
		return fmt.Errorf("qp: %s has length %d, want %d", name, len(v), n)
	}
	for i, vi := range v {
		switch {
		case vi*open > 0:
		case !numeric.Finite(vi):
			return fmt.Errorf("qp: %s[%d] is %v", name, i, vi)
		case math.Abs(vi) > largestEntry:
			return fmt.Errorf("qp: %s[%d] is %v, above %g in size", name, i, vi, largestEntry)
		}
	}
	return nil
}
