package qp_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/enlargement"
	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/problems/qp"
)

var inf = math.Inf(1)

type vector = []float64

func rows(data ...vector) *mat.Dense {
	return mat.NewDense(len(data), len(data[0]), slices.Concat(data...))
}

func diagonal(d ...float64) mat.Matrix { return mat.NewDiagDense(len(d), d) }

func solve(t *testing.T, p qp.Problem, settings qp.Settings) qp.Result {
	t.Helper()
	result, err := qp.Solve(t.Context(), p, settings)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func at(v vector, i int, absent float64) float64 {
	if v == nil {
		return absent
	}
	return v[i]
}

// each visits the entries of a matrix that may be nil.
func each(a mat.Matrix, visit func(i, j int, v float64)) {
	if doer, ok := a.(mat.NonZeroDoer); ok {
		doer.DoNonZero(visit)
	} else if a != nil {
		m, n := a.Dims()
		for k := range m * n {
			visit(k/n, k%n, a.At(k/n, k%n))
		}
	}
}

// times returns Ax and |A||x|, of the given length.
func times(a mat.Matrix, x vector, length int, transposed bool) (product, size vector) {
	product, size = make(vector, length), make(vector, length)
	each(a, func(i, j int, v float64) {
		if transposed {
			i, j = j, i
		}
		product[i] += v * x[j]
		size[i] += math.Abs(v * x[j])
	})
	return product, size
}

// support returns the greatest yᵀw over lower ≤ w ≤ upper.
func support(y, lower, upper vector) (sum float64) {
	for i, yi := range y {
		if yi > 0 {
			sum += yi * at(upper, i, inf)
		} else if yi != 0 { // a NaN reaches the sum
			sum += yi * at(lower, i, -inf)
		}
	}
	return sum
}

func checkFeasible(t *testing.T, p qp.Problem, r qp.Result, tol float64) {
	t.Helper()
	ax, size := times(p.Constraints, r.X, len(r.Y), false)
	for i, v := range ax {
		if miss := max(at(p.RowLower, i, -inf)-v, v-at(p.RowUpper, i, inf)); !(miss <= tol*(1+size[i])) {
			t.Errorf("row %d is violated by %g", i, miss)
		}
	}
	for j, v := range r.X {
		if miss := max(at(p.Lower, j, -inf)-v, v-at(p.Upper, j, inf)); !(miss <= tol*(1+math.Abs(v))) {
			t.Errorf("bound %d is violated by %g", j, miss)
		}
	}
}

// checkSolved applies the definition of solved from scratch.
func checkSolved(t *testing.T, p qp.Problem, r qp.Result, tol float64) {
	t.Helper()
	if r.Status != framework.Solved || r.Certificate.Inclusion != enlargement.Proved {
		t.Fatalf("%s after %d steps, with the inclusion %v", r.Status, r.Steps, r.Certificate.Inclusion)
	}
	checkFeasible(t, p, r, tol)
	n := len(r.X)
	q := make(vector, n)
	copy(q, p.Cost)
	px, _ := times(p.Hessian, r.X, n, false)
	aty, _ := times(p.Constraints, r.Y, n, true)
	floats.Add(aty, r.BoundY)
	unit := floats.Norm(q, inf)
	each(p.Hessian, func(_, _ int, v float64) { unit = max(unit, math.Abs(v)) })
	if unit == 0 || unit > 1 {
		unit = 1
	}
	residual := floats.AddTo(make(vector, n), px, q)
	floats.Add(residual, aty)
	if miss := floats.Norm(residual, inf); !(miss <= tol*(unit+max(floats.Norm(px, inf), floats.Norm(q, inf), floats.Norm(aty, inf)))) {
		t.Errorf("the dual residual is %g", miss)
	}
	limits := support(r.Y, p.RowLower, p.RowUpper) + support(r.BoundY, p.Lower, p.Upper)
	if p.Maximize {
		limits = -support(negated(r.Y), p.RowLower, p.RowUpper) - support(negated(r.BoundY), p.Lower, p.Upper)
	}
	primal, dual := floats.Dot(r.X, px)/2+floats.Dot(q, r.X)+p.Constant, p.Constant-floats.Dot(r.X, px)/2-limits
	if !(math.Abs(primal-dual) <= tol*(unit+max(math.Abs(primal), math.Abs(dual)))) || math.IsInf(dual, 0) {
		t.Errorf("the primal is %v and the dual %v", primal, dual)
	}
	if !near(r.Objective, primal, 1e-9) {
		t.Errorf("the objective is given as %v, and is %v", r.Objective, primal)
	}
}

func negated(v vector) vector { return floats.ScaleTo(make(vector, len(v)), -1, v) }

func near(got, want, tol float64) bool { return math.Abs(got-want) <= tol*(1+math.Abs(want)) }

// snapped returns Ax, with the entries that cancel to rounding set to 0.
func snapped(a mat.Matrix, x vector, length int, transposed bool) vector {
	product, size := times(a, x, length, transposed)
	for i, v := range product {
		if math.Abs(v) <= 2e-12*size[i] {
			product[i] = 0
		}
	}
	return product
}

func checkInfeasible(t *testing.T, p qp.Problem, r qp.Result) {
	t.Helper()
	if r.Status != framework.Infeasible || len(r.Ray) != len(r.Y) {
		t.Fatalf("%s after %d steps, with the ray %v", r.Status, r.Steps, r.Ray)
	}
	least := -support(negated(snapped(p.Constraints, r.Ray, len(r.X), true)), p.Lower, p.Upper)
	if most := support(r.Ray, p.RowLower, p.RowUpper); !(least > most) {
		t.Errorf("yᵀAx is at least %v, and may be up to %v", least, most)
	}
}

func checkUnbounded(t *testing.T, p qp.Problem, r qp.Result) {
	t.Helper()
	if r.Status != framework.Unbounded || len(r.Ray) != len(r.X) {
		t.Fatalf("%s after %d steps, with the ray %v", r.Status, r.Steps, r.Ray)
	}
	checkFeasible(t, p, r, 1e-6)
	if slope := floats.Dot(p.Cost, r.Ray); !(math.Abs(slope) > 0) || slope > 0 != p.Maximize || r.Objective != math.Copysign(inf, slope) {
		t.Errorf("the slope is %v and the objective %v", slope, r.Objective)
	}
	if curvature := floats.Norm(snapped(p.Hessian, r.Ray, len(r.X), false), inf); curvature != 0 {
		t.Errorf("‖Pd‖ = %v", curvature)
	}
	recedes := func(d, lower, upper vector) {
		for i, v := range d {
			if math.IsNaN(v) || v > 0 && at(upper, i, inf) < inf || v < 0 && at(lower, i, -inf) > -inf {
				t.Errorf("the ray meets limit %d", i)
			}
		}
	}
	recedes(r.Ray, p.Lower, p.Upper)
	recedes(snapped(p.Constraints, r.Ray, len(r.Y), false), p.RowLower, p.RowUpper)
}

// A planter makes problems from their solutions. Its numbers are small integers,
// so what it plants holds exactly, and ties and dependent rows are common.
type planter struct{ *rand.Rand }

func newPlanter(seed int) planter { return planter{rand.New(rand.NewPCG(uint64(seed), 6))} }

func (g planter) vector(n int, density float64) vector {
	v := make(vector, n)
	for i := range v {
		if g.Float64() < density {
			v[i] = float64(g.IntN(11) - 5)
		}
	}
	return v
}

// limits returns limits of every kind around w, for which y is a multiplier.
func (g planter) limits(w, y vector) (lower, upper vector) {
	gaps := vector{0, 1, 7, inf, inf}
	for i := range w {
		below, above := gaps[g.IntN(len(gaps))], gaps[g.IntN(len(gaps))]
		if y[i] > 0 {
			above = 0
		} else if y[i] < 0 {
			below = 0
		}
		lower, upper = append(lower, w[i]-below), append(upper, w[i]+above)
	}
	return lower, upper
}

// solvable returns a problem with m rows and n variables, and a solution.
func (g planter) solvable(m, n int) (p qp.Problem, x vector, objective float64) {
	a, x, y, boundY := mat.NewDense(m, n, g.vector(m*n, 0.4)), g.vector(n, 0.8), g.vector(m, 0.5), g.vector(n, 0.3)
	if rank := g.IntN(2*n) - n/2; rank > 0 {
		root := mat.NewDense(rank, n, g.vector(rank*n, 0.3))
		var hessian mat.Dense
		hessian.Mul(root.T(), root)
		p.Hessian = &hessian
	}
	ax, _ := times(a, x, m, false)
	aty, _ := times(a, y, n, true)
	px, _ := times(p.Hessian, x, n, false)
	p.Constraints, p.Cost = a, make(vector, n)
	for j := range n {
		p.Cost[j] = -px[j] - aty[j] - boundY[j]
	}
	p.RowLower, p.RowUpper = g.limits(ax, y)
	p.Lower, p.Upper = g.limits(x, boundY)
	return p, x, floats.Dot(x, px)/2 + floats.Dot(p.Cost, x)
}

// infeasible adds a row that a combination of the others contradicts.
func (g planter) infeasible(m, n int) qp.Problem {
	p, _, _ := g.solvable(m, n)
	y := g.vector(m, 0.7)
	for i := range y {
		if support(y[i:i+1], p.RowLower[i:], p.RowUpper[i:]) == inf {
			y[i] = 0
		}
	}
	combined, _ := times(p.Constraints, y, n, true)
	var a mat.Dense
	a.Stack(p.Constraints, rows(combined))
	p.Constraints, p.RowLower, p.RowUpper = &a, append(p.RowLower, support(y, p.RowLower, p.RowUpper)+0.125), append(p.RowUpper, inf)
	return p
}

// unbounded returns a feasible problem that descends along a planted direction.
func (g planter) unbounded(m, n int) qp.Problem {
	p, _, _ := g.solvable(m, n)
	d, curvature := g.vector(n, 0.5), g.vector(n, 1)
	d[0] = 1
	p.Cost[0] -= floats.Dot(p.Cost, d) + 0.125
	for j := range d {
		if curvature[j] *= curvature[j]; d[j] != 0 {
			curvature[j] = 0
		}
	}
	p.Hessian = diagonal(curvature...)
	open := func(d, lower, upper vector) {
		for i, v := range d {
			if v > 0 {
				upper[i] = inf
			} else if v < 0 {
				lower[i] = -inf
			}
		}
	}
	ad, _ := times(p.Constraints, d, m, false)
	open(d, p.Lower, p.Upper)
	open(ad, p.RowLower, p.RowUpper)
	return p
}

// rescaled changes the unit of every row and variable by up to 2^spread either
// way, which rounds nothing and leaves the optimal value as it is.
func (g planter) rescaled(p qp.Problem, spread int) qp.Problem {
	units := func(n int) *mat.DiagDense {
		v := make(vector, n)
		for i := range v {
			v[i] = math.Ldexp(1, g.IntN(2*spread+1)-spread)
		}
		return mat.NewDiagDense(n, v)
	}
	m, n := p.Constraints.Dims()
	row, column := units(m), units(n)
	r, c := row.RawBand().Data, column.RawBand().Data
	var a, hessian mat.Dense
	a.Product(row, p.Constraints, column)
	if p.Constraints = &a; p.Hessian != nil {
		hessian.Product(column, p.Hessian, column)
		p.Hessian = &hessian
	}
	p.Cost = floats.MulTo(make(vector, n), p.Cost, c)
	p.Lower, p.Upper = floats.DivTo(make(vector, n), p.Lower, c), floats.DivTo(make(vector, n), p.Upper, c)
	p.RowLower, p.RowUpper = floats.MulTo(make(vector, m), p.RowLower, r), floats.MulTo(make(vector, m), p.RowUpper, r)
	return p
}
