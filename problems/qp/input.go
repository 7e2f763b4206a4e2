package qp

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
)

// newProgram checks and copies a problem, negating an objective to maximize.
func newProgram(problem Problem) (*program, error) {
	g := &program{r: problem.Constant}
	var err error
	if g.p, err = matrixOf("Hessian", problem.Hessian); err != nil {
		return nil, err
	}
	if g.a, err = matrixOf("Constraints", problem.Constraints); err != nil {
		return nil, err
	}
	if err := g.takeShape(problem); err != nil {
		return nil, err
	}
	if !numeric.Finite(g.r) {
		return nil, fmt.Errorf("qp: Constant is %v", g.r)
	}
	if g.p, err = symmetrized(g.p); err != nil {
		return nil, err
	}
	if problem.Maximize {
		floats.Scale(-1, g.p.Value)
		g.r = -g.r
	}
	g.at, g.q = g.a.Transpose(), make([]float64, g.n)
	g.lower, g.upper = slices.Repeat([]float64{math.Inf(-1)}, g.m+g.n), slices.Repeat([]float64{math.Inf(1)}, g.m+g.n)
	return g, g.update(Update{problem.Cost, problem.RowLower, problem.RowUpper, problem.Lower, problem.Upper}, problem.Maximize)
}

// matrixOf returns a checked copy of a, or nil if a is nil or a nil pointer.
func matrixOf(field string, a mat.Matrix) (*sparse.Matrix, error) {
	if v := reflect.ValueOf(a); a == nil || v.Kind() == reflect.Pointer && v.IsNil() {
		return nil, nil
	}
	m, err := sparse.FromMatrix(a)
	if err == nil {
		err = m.CheckFinite()
	}
	if err == nil && kernel.MaxAbs(m.Value) > largest {
		err = fmt.Errorf("an entry is above %g in size", largest)
	}
	if err != nil {
		return nil, fmt.Errorf("qp: %s: %w", field, err)
	}
	return m, nil
}

// takeShape finds m and n, and stands in for absent matrices.
func (g *program) takeShape(problem Problem) error {
	switch {
	case g.p != nil:
		g.n = g.p.Rows
	case g.a != nil:
		g.n = g.a.Cols
	default:
		g.n = max(len(problem.Cost), len(problem.Lower), len(problem.Upper))
	}
	if g.p == nil {
		g.p = emptyMatrix(g.n, g.n)
	}
	if g.a == nil {
		g.a = emptyMatrix(0, g.n)
	}
	g.m = g.a.Rows
	switch {
	case g.n == 0:
		return errors.New("qp: the problem has no variables")
	case g.p.Cols != g.n:
		return fmt.Errorf("qp: Hessian is %d × %d, not square", g.p.Rows, g.p.Cols)
	case g.a.Cols != g.n:
		return fmt.Errorf("qp: Constraints has %d columns, and Hessian %d", g.a.Cols, g.n)
	case len(problem.Names) != 0 && len(problem.Names) != g.n:
		return fmt.Errorf("qp: Names has length %d, want %d", len(problem.Names), g.n)
	case len(problem.RowNames) != 0 && len(problem.RowNames) != g.m:
		return fmt.Errorf("qp: RowNames has length %d, want %d", len(problem.RowNames), g.m)
	}
	return nil
}

// symmetrized averages the triangles of p, which must agree up to rounding.
func symmetrized(p *sparse.Matrix) (*sparse.Matrix, error) {
	t := p.Transpose()
	if slices.Equal(p.Start, t.Start) && slices.Equal(p.Index, t.Index) && slices.Equal(p.Value, t.Value) {
		return p, nil
	}
	var entries []sparse.Entry
	var err error
	p.DoNonZero(func(i, j int, v float64) {
		size := max(math.Abs(v), math.Sqrt(math.Abs(p.At(i, i)))*math.Sqrt(math.Abs(p.At(j, j))))
		if mirror := p.At(j, i); err == nil && math.Abs(v-mirror) > 1e-10*size {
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

// update checks all the new vectors before it takes any.
func (g *program) update(u Update, maximize bool) error {
	fields := []struct {
		name     string
		dst, src []float64
		open     float64
	}{
		{"Cost", g.q, u.Cost, 0},
		{"RowLower", g.lower[:g.m], u.RowLower, -1},
		{"RowUpper", g.upper[:g.m], u.RowUpper, 1},
		{"Lower", g.lower[g.m:], u.Lower, -1},
		{"Upper", g.upper[g.m:], u.Upper, 1},
	}
	for _, f := range fields {
		if err := checkVector(f.name, f.src, len(f.dst), f.open); err != nil {
			return err
		}
	}
	for _, f := range fields {
		copy(f.dst, f.src)
	}
	if maximize && u.Cost != nil {
		floats.Scale(-1, g.q)
	}
	return nil
}

// largest bounds the data, so that products of them do not overflow.
const largest = 1e100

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
		case math.Abs(vi) > largest:
			return fmt.Errorf("qp: %s[%d] is %v, above %g in size", name, i, vi, largest)
		}
	}
	return nil
}
