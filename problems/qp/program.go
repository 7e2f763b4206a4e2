package qp

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/kernel"
	"github.com/nehpe/nehpe/internal/sparse"
	"github.com/nehpe/nehpe/space"
)

// A program is a checked Problem in the form
//
//	minimize ½xᵀPx + qᵀx + r   subject to   lower ≤ Kx ≤ upper,   K = [A; I].
//
// The bounds are thus the last n of its m + n limits.
type program struct {
	m, n         int
	p, a, at     *sparse.Matrix // at is Aᵀ
	q            []float64
	r            float64
	lower, upper []float64
}

// A pair is z = (x, y), with a multiplier in y for each row of K. It is
// positive where the upper limit binds, and negative where the lower does.
type pair = space.Pair[[]float64, []float64]

func (g *program) newPair() pair {
	return pair{First: make([]float64, g.n), Second: make([]float64, g.m+g.n)}
}

func copyPair(dst, z pair) {
	copy(dst.First, z.First)
	copy(dst.Second, z.Second)
}

func combinePairs(dst pair, a float64, x pair, b float64, y pair) {
	kernel.Combine(dst.First, a, x.First, b, y.First)
	kernel.Combine(dst.Second, a, x.Second, b, y.Second)
}

func dotPairs(x, y pair) float64 {
	return kernel.Dot(x.First, y.First) + kernel.Dot(x.Second, y.Second)
}

func normOf(z pair) float64 { return math.Sqrt(dotPairs(z, z)) }

// mulK sets dst = Kx.
func (g *program) mulK(dst, x []float64) {
	g.a.MulVec(dst[:g.m], x)
	copy(dst[g.m:], x)
}

// mulKTrans sets dst = Kᵀy.
func (g *program) mulKTrans(dst, y []float64) {
	g.at.MulVec(dst, y[:g.m])
	kernel.Combine(dst, 1, dst, 1, y[g.m:])
}

// rowOfK is [rowProduct] for K.
func (g *program) rowOfK(i int, x []float64) (sum, size float64) {
	if i < g.m {
		return rowProduct(g.a, i, x)
	}
	return x[i-g.m], math.Abs(x[i-g.m])
}

// boundK returns a bound on ‖K‖.
func (g *program) boundK() float64 { return math.Sqrt(rowNorm(g.a)*rowNorm(g.at) + 1) }

// limitFor returns the limit of row i that a multiplier y ≠ 0 presses on.
func (g *program) limitFor(i int, y float64) float64 {
	if y > 0 {
		return g.upper[i]
	}
	return g.lower[i]
}

func (g *program) clamp(i int, v float64) float64 {
	switch {
	case v < g.lower[i]:
		return g.lower[i]
	case v > g.upper[i]:
		return g.upper[i]
	}
	return v
}

// rowProduct returns Σ aᵢⱼxⱼ and Σ |aᵢⱼxⱼ|.
func rowProduct(a *sparse.Matrix, i int, x []float64) (sum, size float64) {
	index, value := a.Row(i)
	for k, j := range index {
		term := value[k] * x[j]
		sum += term
		size += math.Abs(term)
	}
	return sum, size
}

func emptyMatrix(rows, cols int) *sparse.Matrix {
	return &sparse.Matrix{Rows: rows, Cols: cols, Start: make([]int, rows+1)}
}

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
	if !finite(g.r) {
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
		case !finite(vi):
			return fmt.Errorf("qp: %s[%d] is %v", name, i, vi)
		case math.Abs(vi) > largest:
			return fmt.Errorf("qp: %s[%d] is %v, above %g in size", name, i, vi, largest)
		}
	}
	return nil
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }
