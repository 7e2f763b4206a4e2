package generate_test

import (
	"cmp"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/bregman"
	"github.com/nehpe/nehpe/space/linear"
	"github.com/nehpe/nehpe/verify"
	"github.com/nehpe/nehpe/verify/generate"
)

func built[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestTheProxObeysItsLaws(t *testing.T) {
	f := built(convex.Norm1[float64](3, 1))
	rapid.Check(t, func(t *rapid.T) {
		x, gamma := generate.Point(f.Space).Draw(t, "x"), generate.Step().Draw(t, "γ")
		if err := verify.FunctionAt(f, x, gamma); err != nil {
			t.Fatal(err)
		}
	})
}

func TestRightPartsPassAtDrawnArguments(t *testing.T) {
	simplex := built(convex.Simplex[float64](3, 1))
	k := built(linear.Dense[float64](mat.NewDense(3, 3, []float64{0.1, 0.7, -0.8, -0.9, 0.3, 0.6, 0.8, -1, 0.2})))
	points, members := generate.Point(simplex.Space), generate.Member(simplex)
	operators := []operator.Operator[[]float64]{built(operator.Affine(k, nil)), built(operator.NormalCone(simplex)), {Space: k.Domain, Apply: k.Apply}}
	geometries := []bregman.Geometry[[]float64]{
		bregman.Euclidean(k.Domain), built(bregman.Entropy[float64](3)), built(bregman.ShiftedEntropy[float64](3, 0.1)),
		built(bregman.Restricted(k.Domain, simplex.Project, simplex.Contains)), built(bregman.Quadratic(built(linear.Diagonal([]float64{2, 0, 1e-3})))),
	}
	rapid.Check(t, func(t *rapid.T) {
		x, y, gamma := points.Draw(t, "x"), points.Draw(t, "y"), generate.Step().Draw(t, "γ")
		err := cmp.Or(verify.SetAt(simplex, x), verify.MapAt(k, x, y))
		for _, op := range operators {
			err = cmp.Or(err, verify.OperatorAt(op, x, y, gamma))
		}
		for _, g := range geometries {
			z := generate.MirrorPoint(g)
			err = cmp.Or(err, verify.GeometryAt(g, z.Draw(t, "a"), z.Draw(t, "b"), z.Draw(t, "c")))
		}
		if z := members.Draw(t, "member"); err != nil || !simplex.Contains(z) {
			t.Fatal(err, z)
		}
	})
}

func TestDrawnOperatorsObeyTheLaws(t *testing.T) {
	for seed := range 100 {
		if err := verify.Operator(generate.Operator(1+seed%4).Example(seed), uint64(seed)); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
	}
}

// A quiet test notes a failure, and does not pass it on.
type quiet struct {
	*testing.T
	failed bool
}

func (q *quiet) Errorf(string, ...any) { q.failed = true }
func (q *quiet) Logf(string, ...any)   {}
func (q *quiet) Failed() bool          { return false }

// shrunk returns the arguments that rapid reports for a soft threshold that is spoiled.
func shrunk(t *testing.T, spoil func(x, gamma, right float64) float64) (point []float64, step float64) {
	f, q := built(convex.Norm1[float64](5, 1)), &quiet{T: t}
	f.Prox = func(dst []float64, gamma float64, x []float64) {
		for i, xi := range x {
			dst[i] = spoil(xi, gamma, xi-min(max(xi, -gamma), gamma))
		}
	}
	rapid.Check(q, func(t *rapid.T) {
		point, step = generate.Point(f.Space).Draw(t, "x"), generate.Step().Draw(t, "γ")
		if err := verify.FunctionAt(f, point, step); err != nil {
			t.Fatal(err)
		}
	})
	if !q.failed {
		t.Fatal("no failure was found")
	}
	return point, step
}

func TestAFailureShrinksToASmallPoint(t *testing.T) {
	x, gamma := shrunk(t, func(x, gamma, right float64) float64 {
		if math.Abs(x) == gamma {
			return x
		}
		return right
	})
	if !(floats.Norm(x, 1) == gamma && gamma <= 4) {
		t.Errorf("the tie shrinks to x = %v, γ = %v", x, gamma)
	}
	x, gamma = shrunk(t, func(_, _, right float64) float64 { return min(max(right, -1e6), 1e6) })
	if size := floats.Norm(x, 1); !(size == floats.Norm(x, math.Inf(1)) && size <= 1e7 && gamma == 1) {
		t.Errorf("the clamp shrinks to x = %v, γ = %v", x, gamma)
	}
}

func TestPointsReachTiesAndBothEndsOfTheRange(t *testing.T) {
	var ties, zeros, tiny, huge int
	for seed := range examples {
		x := generate.Point(space.Real[float64](3)).Example(seed)
		size := floats.Norm(x, 2)
		for count, holds := range map[*int]bool{
			&ties: x[0] == x[1] && x[0] != 0, &zeros: slices.Contains(x, 0), &tiny: size > 0 && size < 1e-50, &huge: size > 1e50,
		} {
			if holds {
				*count++
			}
		}
		if single := space.Real[float32](3); !(space.Norm(single, generate.Point(single).Example(seed)) < 1e16) {
			t.Fatalf("seed %d: the point is too large for float32", seed)
		}
	}
	if min(ties, zeros, tiny, huge) == 0 {
		t.Errorf("%d ties, %d with zeros, %d tiny and %d huge", ties, zeros, tiny, huge)
	}
}
