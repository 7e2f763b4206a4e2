package interior_test

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/nehpe/nehpe/internal/numeric/sparse"
	"github.com/nehpe/nehpe/problems/qp/internal/interior"
	"github.com/nehpe/nehpe/problems/qp/internal/kkt"
)

type vector = []float64

var inf = math.Inf(1)

// newSubproblem takes the diagonal of P, the rows of A, and the limits of the rows and then the bounds.
func newSubproblem(t *testing.T, rho float64, diagonal, q vector, rows []vector, lower, upper vector) *kkt.Subproblem {
	t.Helper()
	matrix := func(m int, entry func(i, j int) float64) *sparse.Matrix {
		var entries []sparse.Entry
		for k := range m * len(q) {
			if i, j := k/len(q), k%len(q); entry(i, j) != 0 {
				entries = append(entries, sparse.Entry{Row: i, Col: j, Value: entry(i, j)})
			}
		}
		a, err := sparse.FromEntries(m, len(q), entries)
		if err != nil {
			t.Fatal(err)
		}
		return a
	}
	a := matrix(len(rows), func(i, j int) float64 { return rows[i][j] })
	p := matrix(len(q), func(i, j int) float64 {
		if i != j {
			return 0
		}
		return diagonal[i]
	})
	system, err := kkt.NewSystem(&kkt.Program{M: len(rows), N: len(q), P: p, A: a, At: a.Transpose(), Q: q, Lower: lower, Upper: upper}, sparse.Limits{})
	if err != nil {
		t.Fatal(err)
	}
	system.Rho = rho
	return kkt.NewSubproblem(system)
}

// An oracle knows the solution, and accepts an iterate that is near it.
type oracle struct {
	*kkt.Subproblem
	x, y             vector
	tolerance        float64
	offers, shortens int
}

func (o *oracle) Accepts(bool) bool {
	o.offers++
	return math.Hypot(floats.Distance(o.Z.First, o.x, 2), floats.Distance(o.Z.Second, o.y, 2)) <= o.tolerance
}

func (o *oracle) Shorten() bool {
	o.shortens++
	return false
}

// reaches requires the solution within the few iterations that are the method's point.
func reaches(t *testing.T, s *interior.Solver, x, y vector, tolerance float64) (iterations int) {
	t.Helper()
	o := &oracle{Subproblem: s.Subproblem, x: x, y: y, tolerance: tolerance}
	before := s.Factorizations
	solved := s.Solve(t.Context(), o)
	if iterations = s.Factorizations - before; !solved || iterations > 20 {
		t.Errorf("after %d iterations x = %v and y = %v, want %v and %v", iterations, s.Z.First, s.Z.Second, x, y)
	}
	return iterations
}

// separable has only bounds and a diagonal P, so each variable solves two equations of its own:
// (p + ρ)x + y = ρx̄ − q, and either y = 0 or x − ρ(y − ȳ) = limit.
func separable(t *testing.T, seed uint64, rho float64) (p *kkt.Subproblem, x, y vector) {
	const n = 12
	random := rand.New(rand.NewPCG(seed, 1))
	diagonal, q, lower, upper := make(vector, n), make(vector, n), make(vector, n), make(vector, n)
	for j := range n {
		diagonal[j], q[j] = 0.5+random.Float64(), 3*random.NormFloat64()
		lower[j], upper[j] = vector{-1, -1, -inf, -inf, 0.5, -1e20}[j%6], vector{1, inf, 1, inf, 0.5, 2}[j%6]
	}
	p, x, y = newSubproblem(t, rho, diagonal, q, nil, lower, upper), make(vector, n), make(vector, n)
	for j := range n {
		p.Centre.First[j], p.Centre.Second[j] = random.NormFloat64(), random.NormFloat64()
		curvature, right := diagonal[j]+rho, rho*p.Centre.First[j]-q[j]
		w := right/curvature + rho*p.Centre.Second[j]
		y[j] = (w - min(max(w, lower[j]), upper[j])) / (1/curvature + rho)
		x[j] = (right - y[j]) / curvature
	}
	return p, x, y
}

func TestLongSeparableSteps(t *testing.T) {
	for seed := range uint64(20) {
		p, x, y := separable(t, seed, 1e-10)
		reaches(t, interior.New(p), x, y, 1e-8)
	}
}

// The method aims no lower than a gap of 10⁻³ρ·length², which bounds the error by √10⁻³·length.
func TestShortSeparableSteps(t *testing.T) {
	for seed := range uint64(20) {
		p, x, y := separable(t, seed, 1)
		length := math.Hypot(floats.Distance(x, p.Centre.First, 2), floats.Distance(y, p.Centre.Second, 2))
		reaches(t, interior.New(p), x, y, math.Sqrt(1e-3)*length)
	}
}

// The nearest point to c with Σx = 1 and x ≥ 0 is max(c − τ, 0), for the τ that gives the sum.
func TestProjectionOnTheSimplex(t *testing.T) {
	c, tau := vector{0.9, 0.6, 0.4, 0.1, -2}, 0.3
	n := len(c)
	ones := slices.Repeat(vector{1}, n)
	p := newSubproblem(t, 1e-10, ones, floats.ScaleTo(make(vector, n), -1, c), []vector{ones},
		append(vector{1}, make(vector, n)...), append(vector{1}, slices.Repeat(vector{inf}, n)...))
	x, y := vector{}, vector{tau}
	for _, cj := range c {
		x, y = append(x, max(cj-tau, 0)), append(y, min(cj-tau, 0))
	}
	reaches(t, interior.New(p), x, y, 1e-8)
}

// vertex is to maximize x₁ + x₂ subject to x₁ + 2x₂ ≤ 4, 1 ≤ 3x₁ + x₂ ≤ 6 and x ≥ 0.
func vertex(t *testing.T, rho float64) (p *kkt.Subproblem, x, y vector) {
	p = newSubproblem(t, rho, vector{0, 0}, vector{-1, -1}, []vector{{1, 2}, {3, 1}}, vector{-inf, 1, 0, 0}, vector{4, 6, inf, inf})
	return p, vector{1.6, 1.2}, vector{0.4, 0.2, 0, 0}
}

// From the program's solution as its centre, a proximal step does not move.
func TestTheNextSolveGoesOnFromTheLast(t *testing.T) {
	p, x, y := vertex(t, 1e-6)
	s := interior.New(p)
	cold := reaches(t, s, x, y, 1e-4)
	kkt.Copy(p.Centre, kkt.Pair{First: x, Second: y})
	if warm := reaches(t, s, x, y, 1e-8); !s.Started() || warm >= cold {
		t.Errorf("%d iterations from the last iterate, and %d from the start", warm, cold)
	}
	if s.Reset(); s.Started() {
		t.Error("Reset kept the iterate")
	}
}

// Minimizing ‖x‖²/2 with x₁ + x₂ = 2 gives x₁ = x₂ = 2/(2 + ρ(1 + ρ)) and y = −(1 + ρ)x₁.
func TestEquationsAloneTakeOneIteration(t *testing.T) {
	const rho = 0.5
	p := newSubproblem(t, rho, vector{1, 1}, vector{0, 0}, []vector{{1, 1}}, vector{2, -inf, -inf}, vector{2, inf, inf})
	x := 2 / (2 + rho*(1+rho))
	if iterations := reaches(t, interior.New(p), vector{x, x}, vector{-(1 + rho) * x, 0, 0}, 1e-14); iterations != 1 {
		t.Errorf("%d iterations", iterations)
	}
}

// No x has x ≥ 1 and x ≤ −1, but the subproblem has x = 0 with the multipliers ∓1/ρ.
func TestAnInfeasibleProgramHasAProximalStep(t *testing.T) {
	const rho = 1e-3
	p := newSubproblem(t, rho, vector{0}, vector{0}, []vector{{1}}, vector{1, -inf}, vector{inf, -1})
	o := &oracle{Subproblem: p, x: vector{0}, y: vector{-1 / rho, 1 / rho}, tolerance: 1e-2 / rho}
	if !interior.New(p).Solve(t.Context(), o) {
		t.Errorf("x = %v and y = %v", p.Z.First, p.Z.Second)
	}
}

func TestItGivesUp(t *testing.T) {
	p, x, y := vertex(t, 1e-8)
	never := &oracle{Subproblem: p, x: x, y: y, tolerance: -1}
	if interior.New(p).Solve(t.Context(), never) || never.shortens == 0 || never.offers > 100 {
		t.Errorf("with no iterate accepted, it made %d offers and asked for %d shorter steps", never.offers, never.shortens)
	}
	done, cancel := context.WithCancel(t.Context())
	cancel()
	always := &oracle{Subproblem: p, x: x, y: y, tolerance: inf}
	if interior.New(p).Solve(done, always) || always.offers > 0 {
		t.Errorf("with a done context, it made %d offers", always.offers)
	}
}
