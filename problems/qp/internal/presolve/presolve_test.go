package presolve_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
	"github.com/nehpe/nehpe/problems/qp"
	"github.com/nehpe/nehpe/problems/qp/internal/kkt"
	"github.com/nehpe/nehpe/problems/qp/internal/presolve"
)

var inf = math.Inf(1)

func program(t *testing.T, m, n int, p, a []sparse.Entry) *kkt.Program {
	t.Helper()
	g := &kkt.Program{M: m, N: n, Q: make([]float64, n), Lower: make([]float64, m+n), Upper: make([]float64, m+n)}
	var err error
	if g.P, err = sparse.FromEntries(n, n, p); err != nil {
		t.Fatal(err)
	}
	if g.A, err = sparse.FromEntries(m, n, a); err != nil {
		t.Fatal(err)
	}
	g.At = g.A.Transpose()
	return g
}

// planted returns a very sparse program with many limits that bind, so that every rule applies often, and its optimal value.
func planted(t *testing.T, seed uint64) (g *kkt.Program, objective float64) {
	t.Helper()
	rng := rand.New(rand.NewPCG(seed, 7))
	m, n := 1+rng.IntN(12), 2+rng.IntN(14)
	draw := func() float64 { return float64(1+rng.IntN(4)) * float64(2*rng.IntN(2)-1) / 4 }
	var p, a []sparse.Entry
	for range 2*m + rng.IntN(m) {
		a = append(a, sparse.Entry{Row: rng.IntN(m), Col: rng.IntN(n), Value: draw()})
	}
	for range rng.IntN(3) {
		i, j, v := rng.IntN(n), rng.IntN(n), draw()
		p = append(p, sparse.Entry{Row: i, Col: i, Value: 1}, sparse.Entry{Row: i, Col: j, Value: v},
			sparse.Entry{Row: j, Col: i, Value: v}, sparse.Entry{Row: j, Col: j, Value: v * v})
	}
	g = program(t, m, n, p, a)
	z, image, px := g.NewPair(), g.NewPair(), make([]float64, n)
	for j := range z.First {
		z.First[j] = draw()
	}
	g.MulK(image.Second, z.First)
	gaps := []float64{0, 0, 1, inf, inf}
	for i, w := range image.Second {
		below, above := gaps[rng.IntN(len(gaps))], gaps[rng.IntN(len(gaps))]
		if y := draw(); y > 0 && above == 0 || y < 0 && below == 0 {
			z.Second[i] = y
		}
		g.Lower[i], g.Upper[i] = w-below, w+above
	}
	g.MulKTrans(g.Q, z.Second)
	g.P.MulVec(px, z.First)
	floats.Add(g.Q, px)
	floats.Scale(-1, g.Q)
	g.R = 5
	return g, floats.Dot(z.First, px)/2 + floats.Dot(g.Q, z.First) + g.R
}

// solve uses a Solver, which does not presolve.
func solve(t *testing.T, g *kkt.Program) (z kkt.Pair, objective float64) {
	t.Helper()
	solver, err := qp.NewSolver(t.Context(), qp.Problem{
		Hessian: g.P, Constraints: g.A, Cost: g.Q, Constant: g.R,
		RowLower: g.Lower[:g.M], RowUpper: g.Upper[:g.M], Lower: g.Lower[g.M:], Upper: g.Upper[g.M:],
	})
	if err != nil {
		t.Fatal(err)
	}
	result, err := solver.Solve(t.Context(), qp.Settings{Settings: framework.Settings{Tolerance: 1e-11}})
	if err != nil || result.Status != framework.Solved {
		t.Fatal(result.Status, err)
	}
	return kkt.Pair{First: result.X, Second: slices.Concat(result.Y, result.BoundY)}, result.Objective
}

// optimalityError returns the worst breach of a limit, of the dual equation or of complementarity.
func optimalityError(g *kkt.Program, z kkt.Pair) (worst float64) {
	image, px := g.NewPair(), make([]float64, g.N)
	g.MulBoth(image, z)
	g.P.MulVec(px, z.First)
	for j, sum := range image.First {
		worst = max(worst, math.Abs(sum+px[j]+g.Q[j]))
	}
	for i, w := range image.Second {
		if worst = max(worst, g.Lower[i]-w, w-g.Upper[i]); z.Second[i] != 0 {
			worst = max(worst, min(math.Abs(z.Second[i]), math.Abs(g.LimitFor(i, z.Second[i])-w)))
		}
	}
	return worst
}

func TestARestoredSolutionSolvesTheWhole(t *testing.T) {
	const seeds = 1500
	reduced := 0
	for seed := range uint64(seeds) {
		g, want := planted(t, seed)
		r := presolve.Reduce(g)
		if r == nil {
			continue
		}
		reduced++
		z, objective := solve(t, r.Program)
		if miss := optimalityError(g, r.Restore(z)); !(miss <= 1e-8 && math.Abs(objective-want) <= 1e-8) {
			t.Errorf("seed %d: the conditions are missed by %g; the objective is %v, want %v", seed, miss, objective, want)
		}
	}
	if reduced < seeds/2 {
		t.Errorf("only %d of %d were reduced", reduced, seeds)
	}
}

func TestEachRuleRemovesItsOwn(t *testing.T) {
	// Row 0 is a·x₀ + b·x₁. Only x₂ has curvature, and it always remains.
	for name, c := range map[string]struct {
		a, b, cost   float64 // the cost is of both
		lower, upper [3]float64
		rows, cols   int
	}{
		"a row of one entry":   {2, 0, -1, [3]float64{-inf, -inf, 0}, [3]float64{4, inf, 0}, 0, 1},
		"a row that never can": {1, 1, 1, [3]float64{-9, 0, 0}, [3]float64{9, 1, 1}, 0, 1},
		"a forcing row":        {1, -1, 1, [3]float64{1, 0, 0}, [3]float64{inf, 1, 1}, 0, 1},
		"a slack":              {1, 1, 1, [3]float64{1, -inf, -inf}, [3]float64{1, inf, inf}, 0, 2},
		"dominated variables":  {1, 1, 1, [3]float64{-inf, 0, 0}, [3]float64{1, inf, inf}, 0, 1},
	} {
		entries := slices.DeleteFunc([]sparse.Entry{{Row: 0, Col: 0, Value: c.a}, {Row: 0, Col: 1, Value: c.b}}, func(e sparse.Entry) bool { return e.Value == 0 })
		g := program(t, 1, 3, []sparse.Entry{{Row: 2, Col: 2, Value: 1}}, entries)
		g.Q, g.Lower, g.Upper = []float64{c.cost, c.cost, 1}, append(c.lower[:], -inf), append(c.upper[:], inf)
		if r := presolve.Reduce(g); r == nil || r.Program.M != c.rows || r.Program.N != c.cols {
			t.Errorf("%s: got %+v", name, r)
		}
	}
}

func TestAContradictionIsLeftToTheSolver(t *testing.T) {
	for _, entries := range [][]sparse.Entry{nil, {{Row: 0, Col: 0, Value: 1}}, {{Row: 0, Col: 0, Value: 1}, {Row: 0, Col: 1, Value: 1}}} {
		g := program(t, 1, 3, []sparse.Entry{{Row: 2, Col: 2, Value: 1}}, entries)
		g.Lower, g.Upper = []float64{3, 0, 0, -inf}, []float64{inf, 1, 1, inf}
		if r := presolve.Reduce(g); r != nil {
			t.Errorf("%d entries: %d rows remain", len(entries), r.Program.M)
		}
	}
}
