package qp_test

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/problems/qp"
)

func TestFilesThatNeedEveryDigit(t *testing.T) {
	for name, want := range map[string]struct {
		entry int
		value float64
	}{
		"far-bound.mps": {0, 1e17}, "chain.mps": {39, 0x1p39}, "smooth-path.qps": {50, 0.509668}, "box-lsq.qps": {4, 0.160662},
	} {
		p := readFile(t, "testdata/"+name)
		result := solve(t, p, qp.Settings{})
		if checkSolved(t, p, result, 1e-6); !result.Polished || !near(result.X[want.entry], want.value, 1e-6) {
			t.Errorf("%s: x[%d] = %v, want %v; polished: %v", name, want.entry, result.X[want.entry], want.value, result.Polished)
		}
	}
	if _, err := qp.Solve(t.Context(), readFile(t, "testdata/hidden-nonconvex.qps"), qp.Settings{}); !errors.Is(err, qp.ErrNotConvex) {
		t.Errorf("a saddle gave %v", err)
	}
}

func TestLimitsAtAnyDistanceAreReached(t *testing.T) {
	for _, far := range (vector{1e9, 1e12, 1e17, 1e20, 1e30, 1e60, 1e99}) {
		for name, p := range map[string]qp.Problem{
			"a bound": {Cost: vector{-1}, Upper: vector{far}},
			"a row":   {Cost: vector{-1, 0}, Constraints: rows(vector{1, 1}, vector{0, 1}), RowLower: vector{-inf, 1}, RowUpper: vector{far, 3}},
			"beside a small variable": {
				Hessian: diagonal(0, 1), Cost: vector{-1, -1}, Lower: vector{1, 0}, Upper: vector{far, 0.5},
			},
		} {
			if far > 1e20 && len(p.Cost) > 1 {
				continue // No one choice of units shows both variables.
			}
			t.Run(fmt.Sprint(name, far), func(t *testing.T) {
				result := solve(t, p, qp.Settings{})
				if checkSolved(t, p, result, 1e-6); !near(result.X[0], far, 1e-5) {
					t.Errorf("x = %v", result.X)
				}
			})
		}
	}
}

// chain is to minimize the last x, with x₀ ≥ 1 and xₖ₊₁ at least, or exactly, growth·xₖ.
func chain(n int, growth float64, exactly bool) qp.Problem {
	a := mat.NewDense(n-1, n, nil)
	for k := range n - 1 {
		a.Set(k, k, -growth)
		a.Set(k, k+1, 1)
	}
	p := qp.Problem{Cost: make(vector, n), Constraints: a, RowLower: make(vector, n-1), Lower: make(vector, n)}
	if p.Cost[n-1], p.Lower[0] = 1, 1; exactly {
		p.RowUpper = p.RowLower
	}
	return p
}

func TestSolutionsAtTheEndOfAChainAreReached(t *testing.T) {
	for _, c := range []struct {
		n      int
		growth float64
	}{{20, 2}, {40, 2}, {100, 2}, {30, 8}, {60, 1.3}} {
		for _, exactly := range []bool{true, false} {
			t.Run(fmt.Sprint(c, exactly), func(t *testing.T) {
				p := chain(c.n, c.growth, exactly)
				result := solve(t, p, qp.Settings{})
				if checkSolved(t, p, result, 1e-6); !near(result.Objective, math.Pow(c.growth, float64(c.n-1)), 1e-4) {
					t.Errorf("the objective is %v", result.Objective)
				}
			})
		}
	}
}

func TestHugeLimitsThatDoNotBindChangeNothing(t *testing.T) {
	for seed := range 60 {
		g := newPlanter(seed)
		p, _, want := g.solvable(1+g.IntN(12), 1+g.IntN(12))
		without := resolve(t, newSolver(t, p), qp.Update{}, qp.Settings{})
		huge := (vector{1e20, 1e30, math.MaxFloat64})[seed%3]
		for _, limits := range []vector{p.Lower, p.Upper, p.RowLower, p.RowUpper} {
			for i, limit := range limits {
				limits[i] = min(max(limit, -huge), huge)
			}
		}
		result := solve(t, p, qp.Settings{Settings: framework.Settings{Audit: seed%2 == 0}})
		if checkSolved(t, p, result, 1e-6); !near(result.Objective, want, 1e-6) {
			t.Errorf("seed %d: the objective is %v, want %v", seed, result.Objective, want)
		}
		if with := resolve(t, newSolver(t, p), qp.Update{}, qp.Settings{}); !slices.Equal(with.X, without.X) {
			t.Errorf("seed %d: x = %v, and with no such limits %v", seed, with.X, without.X)
		}
	}
}

// The fixed variables cancel the objective, so the whole needs a far smaller gap than what presolve leaves.
func TestAPresolvedAnswerIsJudgedOnTheWhole(t *testing.T) {
	p := qp.Problem{
		Cost: vector{1e6, 3e6, -1e6, 0}, Constant: 1e6, Constraints: rows(vector{1, 1, 0, 1}), RowLower: vector{1},
		Lower: vector{0, 0, 1, 0}, Upper: vector{inf, inf, 1, 0},
	}
	result := solve(t, p, qp.Settings{NoPolish: true})
	if checkSolved(t, p, result, 1e-6); !(result.Gap <= 2e-6) {
		t.Errorf("the gap is %g", result.Gap)
	}
}

// illConditioned returns least squares in a box, with singular values from 1 down to 1/condition, and its
// solution. A third of the bounds bind, with multipliers of every size.
func (g planter) illConditioned(n int, condition float64) (p qp.Problem, x vector) {
	var qr mat.QR
	var basis, hessian mat.Dense
	qr.Factorize(mat.NewDense(n, n, g.vector(n*n, 1)))
	qr.QTo(&basis)
	hessian.Product(&basis, diagonal(floats.LogSpan(make(vector, n), 1, 1/(condition*condition))...), basis.T())
	p.Hessian, p.Lower, p.Upper, x = &hessian, make(vector, n), slices.Repeat(vector{1}, n), make(vector, n)
	y := make(vector, n)
	for j := range x {
		if x[j] = 0.1 + 0.8*g.Float64(); j%3 == 0 {
			x[j], y[j] = 1, math.Pow(10, -6*g.Float64())
		}
	}
	px, _ := times(p.Hessian, x, n, false)
	p.Cost = negated(floats.AddTo(px, px, y))
	return p, x
}

// The tests of a solved problem allow x any error along a flat direction, so only polishing finds it.
func TestPolishedMeansThatXIsRight(t *testing.T) {
	const seeds = 40
	polished := 0
	for seed := range seeds {
		p, want := newPlanter(seed).illConditioned(12, 1e5)
		result := solve(t, p, qp.Settings{})
		if checkSolved(t, p, result, 1e-6); result.Polished {
			polished++
			// The Hessian's condition is 10¹⁰, and a polished residual may be a few dozen roundoffs.
			if miss := floats.Distance(result.X, want, inf); !(miss <= 1e-4) {
				t.Errorf("seed %d: x is off by %g", seed, miss)
			}
		}
	}
	if polished < seeds-1 {
		t.Errorf("only %d of %d were polished", polished, seeds)
	}
}

func TestARunWithoutProgressEnds(t *testing.T) {
	p := readFile(t, "testdata/near-parallel.qps")
	for _, tolerance := range (vector{1e-9, 1e-12, 1e-20}) {
		for instance, most := range map[string]int{"": 5000, "douglas-rachford": 300_000, "dradmm": 300_000} {
			result := solve(t, p, qp.Settings{Settings: framework.Settings{Tolerance: tolerance}, Instance: instance})
			if result.Status == framework.Solved {
				checkSolved(t, p, result, max(tolerance, 1e-15))
			} else if result.Status != framework.Stalled || result.Steps > most {
				t.Errorf("%q to %g: %s after %d steps", instance, tolerance, result.Status, result.Steps)
			}
		}
	}
}

// exactErrors returns the largest violation of a limit, the dual residual and the gap, in rational arithmetic.
func exactErrors(p qp.Problem, r qp.Result) (errs [3]float64) {
	zeros := func(n int) []big.Rat { return make([]big.Rat, n) }
	add := func(sum *big.Rat, factors ...float64) {
		product := big.NewRat(1, 1)
		for _, factor := range factors {
			product.Mul(product, new(big.Rat).SetFloat64(factor))
		}
		sum.Add(sum, product)
	}
	value := func(x *big.Rat) float64 { v, _ := x.Float64(); return v }
	m, n := len(r.Y), len(r.X)
	kx, residual, gap := zeros(m+n), zeros(n), new(big.Rat)
	each(p.Constraints, func(i, j int, v float64) { add(&kx[i], v, r.X[j]); add(&residual[j], v, r.Y[i]) })
	each(p.Hessian, func(i, j int, v float64) { add(&residual[i], v, r.X[j]); add(gap, r.X[i], v, r.X[j]) })
	for j, x := range r.X {
		add(&kx[m+j], x)
		add(&residual[j], p.Cost[j])
		add(&residual[j], r.BoundY[j])
		add(gap, p.Cost[j], x)
		errs[1] = max(errs[1], math.Abs(value(&residual[j])))
	}
	y := slices.Concat(r.Y, r.BoundY)
	for side, limits := range map[float64]vector{-1: slices.Concat(p.RowLower, p.Lower), 1: slices.Concat(p.RowUpper, p.Upper)} {
		for i, limit := range limits {
			if side*y[i] > 0 {
				add(gap, y[i], limit)
			}
			if !math.IsInf(limit, 0) {
				miss := new(big.Rat).Set(&kx[i])
				add(miss, -limit)
				errs[0] = max(errs[0], side*value(miss))
			}
		}
	}
	errs[2] = math.Abs(value(gap))
	return errs
}

// enlarged multiplies the solution and its multipliers by a factor that is no power of two.
func enlarged(p qp.Problem, factor float64) qp.Problem {
	for _, v := range []vector{p.Cost, p.Lower, p.Upper, p.RowLower, p.RowUpper} {
		floats.Scale(factor, v)
	}
	return p
}

// At the largest size the gap's terms are near 10¹⁰, so that one's rounding is above the tolerance.
func TestAnAbsoluteToleranceHoldsExactly(t *testing.T) {
	const tolerance = 1e-7
	for seed := range 60 {
		g := newPlanter(seed)
		p, _, _ := g.solvable(8, 10)
		p = enlarged(p, (vector{1e-3, 1, 10_007.3})[seed%3])
		settings := qp.Settings{AbsoluteTolerance: tolerance}
		if seed%3 < 2 {
			settings.Instance = splitters[seed/3%len(splitters)]
		}
		result := solve(t, p, settings)
		errs, reported := exactErrors(p, result), vector{result.PrimalResidual, result.DualResidual, result.Gap}
		if result.Status != framework.Solved || !(floats.Max(errs[:]) <= tolerance) || !floats.EqualApprox(errs[:], reported, 1e-6*tolerance) {
			t.Errorf("seed %d: %s, with the errors %v, reported as %v", seed, result.Status, errs, reported)
		}
	}
}

// A caller's check is in float64. Its sum may be careful, but each of its products is rounded.
func TestRoundedProductsUsuallyShowTheGap(t *testing.T) {
	const seeds, tolerance = 30, 1e-7
	shown := 0
	for seed := range seeds {
		p, _, _ := newPlanter(seed).solvable(30, 20)
		for more := seed + seeds; p.Hessian != nil; more += seeds {
			p, _, _ = newPlanter(more).solvable(30, 20)
		}
		r := solve(t, enlarged(p, 10_007.3), qp.Settings{AbsoluteTolerance: tolerance})
		gap := new(big.Float).SetPrec(200)
		for j, x := range r.X {
			gap.Add(gap, big.NewFloat(x*p.Cost[j]))
			gap.Add(gap, big.NewFloat(support(r.BoundY[j:j+1], p.Lower[j:], p.Upper[j:])))
		}
		for i := range r.Y {
			gap.Add(gap, big.NewFloat(support(r.Y[i:i+1], p.RowLower[i:], p.RowUpper[i:])))
		}
		if value, _ := gap.Float64(); r.Status == framework.Solved && math.Abs(value) <= tolerance {
			shown++
		}
	}
	if shown < seeds*2/3 {
		t.Errorf("only %d of %d gaps can be seen", shown, seeds)
	}
}

func TestAnAbsoluteToleranceReplacesTheRelativeOne(t *testing.T) {
	p, _ := convexFit(t, 50)
	settings := qp.Settings{Settings: framework.Settings{Tolerance: 1e-30}, AbsoluteTolerance: 1e-3}
	if result := solve(t, p, settings); result.Status != framework.Solved {
		t.Errorf("%s", result.Status)
	}
}

func TestAnAbsoluteToleranceBeyondFloat64(t *testing.T) {
	for seed := range 10 {
		p, _, want := newPlanter(seed).solvable(8, 10)
		const size = 1e7 / 3
		result := solve(t, enlarged(p, size), qp.Settings{AbsoluteTolerance: 1e-15})
		if result.Status != framework.Stalled || !strings.Contains(fmt.Sprint(result.Warnings), "float64") ||
			result.Factorizations > 150 || !near(result.Objective/(size*size), want, 1e-11) {
			t.Errorf("seed %d: %s after %d factorizations, at %v, with the warnings %q", seed, result.Status, result.Factorizations, result.Objective/(size*size), result.Warnings)
		}
	}
}
