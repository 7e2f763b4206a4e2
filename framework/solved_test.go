package framework_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space/bregman"
)

var wrongRuns = flag.Int("wrong-runs", 2000, "how many runs of wrong steps are tried")

// A planted is 0 ∈ F(z) + B(z) with a known solution. forward and prox are formulas that
// share nothing with the library.
type planted struct {
	solution vector
	slope    float64
	forward  func(z vector) vector
	prox     func(gamma float64, x vector) vector
	operator operator.Operator[vector]
}

// residual is the natural one, ‖z − J(z − F(z))‖.
func (p planted) residual(z vector) float64 {
	return floats.Distance(z, p.prox(1, added(z, -1, p.forward(z))), 2)
}

func added(x vector, a float64, y vector) vector {
	return floats.AddScaledTo(make(vector, len(x)), x, a, y)
}

func mapped(x vector, f func(float64) float64) vector {
	y := slices.Clone(x)
	for i := range y {
		y[i] = f(y[i])
	}
	return y
}

type dice struct{ *rand.Rand }

// power is log-uniform between two powers of ten.
func (d dice) power(from, to float64) float64 { return math.Pow(10, from+(to-from)*d.Float64()) }

func (d dice) vector(n int, size float64) vector {
	return mapped(make(vector, n), func(float64) float64 { return size * d.NormFloat64() })
}

// backward draws B, of which some have constants far larger than the points.
func (d dice) backward(n int) (prox func(float64, vector) vector, b operator.Operator[vector]) {
	switch d.IntN(4) {
	case 0:
		return func(_ float64, x vector) vector { return x }, b
	case 1:
		return func(_ float64, x vector) vector {
			return mapped(x, func(c float64) float64 { return min(max(c, -1), 1) })
		}, must(operator.NormalCone(must(convex.BallInf[float64](n, 1))))
	case 2:
		return func(_ float64, x vector) vector {
			return added(make(vector, n), 1/max(floats.Norm(x, 2), 1), x)
		}, must(operator.NormalCone(must(convex.Ball2(reals(n), 1))))
	}
	weight := d.power(-1, 5)
	return func(gamma float64, x vector) vector {
		return mapped(x, func(c float64) float64 { return math.Copysign(max(math.Abs(c)-gamma*weight, 0), c) })
	}, must(operator.Subdifferential(must(convex.Norm1[float64](n, weight))))
}

// problem declares moduli that are true, and loose by up to 30 orders of magnitude.
func (d dice) problem() planted {
	n := 1 + d.IntN(3)
	prox, b := d.backward(n)
	x := d.vector(n, 2)
	x[0] *= d.power(0, 6)
	solution := prox(1, x)
	slope, twist := d.power(-2, 6), float64(d.IntN(2)*(n-1))
	forward := func(z vector) vector {
		away := added(z, -1, solution)
		value := added(added(solution, -1, x), slope, away)
		value[0] += slope * twist * away[n-1]
		value[n-1] -= slope * twist * away[0]
		return value
	}
	if b.Space == nil {
		solution[0] = d.NormFloat64()
		x = solution
	}
	f := operator.Operator[vector]{Space: reals(n), Apply: func(dst, z vector) { copy(dst, forward(z)) }}
	lipschitz := slope * math.Hypot(1, twist)
	if d.IntN(4) > 0 {
		f.Lipschitz = lipschitz * d.power(0, 30)
	}
	if d.IntN(2) > 0 {
		f.Cocoercivity = slope / (lipschitz * lipschitz) * d.power(-30, 0)
	}
	if d.IntN(2) > 0 {
		f.Monotonicity = slope * min(d.power(-30, 10), 1)
	}
	return planted{solution, slope, forward, prox, must(operator.Inclusion[vector]{Forward: f, Backward: b}.Operator())}
}

// wrongMove returns a map z₋ ↦ z̃ = z₊, which satisfies (17) whatever it is. Some end so near
// the solution that they may be called solved.
func (d dice) wrongMove(p planted, lambda float64) (name string, move func(z vector) vector) {
	n := len(p.solution)
	goal := added(p.solution, 1, d.vector(n, d.power(-12, 1)))
	if d.IntN(2) == 0 {
		goal = p.prox(1e-300, goal) // back into the domain of B
	}
	switch d.IntN(5) {
	case 0:
		return "stands still", func(z vector) vector { return z }
	case 1:
		return "jumps beside the solution", func(vector) vector { return goal }
	case 2:
		return "creeps there", func(z vector) vector { return added(z, 0.5, added(goal, -1, z)) }
	case 3:
		return "has one sign wrong", func(vector) vector {
			z := slices.Clone(p.solution)
			z[n-1] *= -1
			return z
		}
	}
	gamma, bias := min(lambda, 0.5/p.slope), d.vector(n, d.power(-10, 0))
	return "has a biased F", func(z vector) vector { return p.prox(gamma, added(z, -gamma, added(p.forward(z), 1, bias))) }
}

func TestWrongStepsAreSolvedOnlyAtASolution(t *testing.T) {
	const tolerance = 1e-6
	endings, worst := map[framework.Status]int{}, 0.0
	for seed := range *wrongRuns {
		d := dice{rand.New(rand.NewPCG(uint64(seed), 11))}
		p, lambda, scale := d.problem(), d.power(-15, 15), float64(d.IntN(2))*d.power(-5, 25)
		name, move := d.wrongMove(p, lambda)
		setting := framework.Setting[vector]{Operator: p.operator, Geometry: bregman.Euclidean(p.operator.Space), Lambda: lambda, Sigma: 0.5}
		if h := d.power(-15, 15); d.IntN(8) == 0 {
			setting.Geometry.Stiffness = func(dst vector) { floats.AddConst(h, dst) }
		}
		var instance framework.Instance[vector] = method{setting, func(out *step, in *state) error {
			copy(out.Trial, move(in.Point))
			copy(out.Next, out.Trial)
			out.Scale = scale
			return nil
		}}
		if d.IntN(3) == 0 {
			instance = framework.WithGoal(instance, residualGoal(tolerance))
		}
		settings := framework.Settings{MaxSteps: 60, Audit: d.IntN(16) == 0, Ergodic: d.IntN(16) == 0}
		result, err := framework.Solve(t.Context(), instance, d.vector(len(p.solution), float64(d.IntN(2))), settings)
		about := fmt.Sprintf("seed %d: a step that %s, with λ = %g and Scale = %g", seed, name, lambda, scale)
		if endings[result.Status]++; result.Status == "" {
			t.Fatalf("%s: %v", about, err)
		}
		if result.Status != framework.Solved {
			continue
		}
		residual := p.residual(result.Point)
		if worst = max(worst, residual); !(residual <= 10*tolerance) {
			t.Errorf("%s, is solved at %v, where the residual is %g: %#v", about, result.Point, residual, result.Certificate)
		}
	}
	t.Logf("endings %v; the largest residual of a solved run is %.2g", endings, worst)
	if endings[framework.Solved] < *wrongRuns/50 || endings[framework.Violated] < *wrongRuns/50 {
		t.Error("too few runs were solved, or refuted, for this to be a test")
	}
}

func residualGoal(tolerance float64) framework.Goal[vector] {
	return framework.Goal[vector]{Test: func(c *framework.Candidate[vector]) (float64, framework.Status) {
		if c.Residual <= tolerance {
			return c.Residual, framework.Solved
		}
		return c.Residual, ""
	}}
}
