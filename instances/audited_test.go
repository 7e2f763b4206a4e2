package instances_test

import (
	"errors"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"golang.org/x/exp/constraints"
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/enlargement"
	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/bregman"
	"github.com/nehpe/nehpe/space/linear"
)

var effort = flag.Int("effort", 1, "multiplies the problems of TestStepsOfRunsAreProved")

// Every step of every registered method, down to the rounding floor, is a true
// claim with the rounding that real runs have.
func TestStepsOfRunsAreProved(t *testing.T) {
	for seed := range *effort {
		for _, scale := range []float64{1e-8, 1, 1e8} {
			t.Run(fmt.Sprint("float64/", seed, "/", scale), func(t *testing.T) { auditForms[float64](t, seed, scale) })
			t.Run(fmt.Sprint("float32/", seed, "/", scale), func(t *testing.T) { auditForms[float32](t, seed, scale) })
		}
	}
}

func auditForms[F constraints.Float](t *testing.T, seed int, scale float64) {
	const n, m = 6, 4
	random := rand.New(rand.NewPCG(uint64(seed), 1))
	gaussian := func(n int, scale float64) []F {
		x := make([]F, n)
		for i := range x {
			x[i] = F(scale * random.NormFloat64())
		}
		return x
	}
	matrix := func(rows, cols int) *mat.Dense {
		m := mat.NewDense(rows, cols, nil)
		m.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, m)
		return m
	}
	partial := func(f convex.Function[[]F], err error) operator.Operator[[]F] {
		return built(operator.Subdifferential(built(f, err)))
	}
	cone := func(set convex.Set[[]F], err error) operator.Operator[[]F] {
		return built(operator.NormalCone(built(set, err)))
	}
	s, k := space.Real[F](n), built(linear.Dense[F](matrix(m, n)))
	fit := built(convex.LeastSquares(k, gaussian(m, 3*scale)))
	norm1 := built(convex.Norm1[F](n, scale))
	blind := built(convex.Ball2(s, scale))
	blind.Support = nil
	var twist mat.Dense
	a := matrix(n, n)
	twist.Sub(a, a.T())
	forward := built(operator.Affine(built(linear.Dense[F](&twist)), gaussian(n, 3*scale)))
	huber := built(convex.Compose(built(convex.Translate(built(convex.Huber[F](m, scale)), gaussian(m, 3*scale))), k))
	start := gaussian(n, scale)

	for name, p := range map[string]operator.Inclusion[[]F]{
		"lasso":   {Smooth: partial(fit, nil), Backward: partial(norm1, nil)},
		"huber":   {Smooth: partial(huber, nil), Backward: cone(convex.NonNegative[F](n))},
		"ball":    {Forward: forward, Backward: cone(blind, nil)},
		"three":   {Forward: forward, Smooth: partial(fit, nil), Backward: partial(convex.Norm2(s, scale))},
		"squares": {Forward: forward, Backward: partial(fit, nil)},
	} {
		auditMethods(t, name, p, start)
	}
	auditMethods(t, "simplex", operator.Inclusion[[]F]{
		Forward:  built(operator.Affine(built(linear.Scale(scale, *forward.Linear)), gaussian(n, scale))),
		Backward: cone(convex.Simplex[F](n, 1)), Geometry: built(bregman.ShiftedEntropy[F](n, 0.1)),
	}, slices.Repeat([]F{1.0 / n}, n))

	type pair = space.Pair[[]F, []F]
	auditMethods(t, "identity", operator.Composite[[]F, []F]{
		Smooth: partial(huber, nil), Backward: partial(norm1, nil), Outer: cone(convex.Simplex[F](n, scale)),
	}, pair{First: start, Second: s.New()})
	auditMethods(t, "two", operator.Composite[[]F, []F]{Backward: partial(norm1, nil), Outer: partial(fit, nil)}, pair{First: s.New(), Second: s.New()})
	auditMethods(t, "mapped", operator.Composite[[]F, []F]{
		Smooth: partial(fit, nil), Map: k, Outer: partial(convex.NormInf[F](m, scale)),
	}, pair{First: start, Second: make([]F, m)})
	auditMethods(t, "constrained", operator.Constrained[[]F, []F, []F]{
		First: fit, FirstMap: built(linear.Dense[F](matrix(m, n))), Second: norm1, SecondMap: k, Target: gaussian(m, scale),
	}, space.Triple[[]F, []F, []F]{First: s.New(), Second: start, Third: make([]F, m)})
}

func auditMethods[Z any](t *testing.T, name string, p operator.Problem[Z], start Z) {
	t.Helper()
	ran := 0
	for _, method := range libraryMethods {
		instance, err := instances.Instantiate(method, p)
		if errors.Is(err, instances.ErrNotApplicable) {
			continue
		}
		ran++
		var unproved []int
		_, err = framework.Solve(t.Context(), built(instance, err), start, framework.Settings{
			Audit: true, MaxSteps: 150 * min(*effort, 5), Tolerance: math.SmallestNonzeroFloat64 * 1e100,
			Observer: func(r framework.Record) {
				if r.Inclusion != enlargement.Proved {
					unproved = append(unproved, r.Step)
				}
			},
		})
		if err != nil || len(unproved) > 0 {
			t.Errorf("%s, %s: error %v; %d steps not proved, from %v", name, method.Name, err, len(unproved), unproved[:min(len(unproved), 3)])
		}
	}
	if ran == 0 {
		t.Errorf("%s: no method applies", name)
	}
}
