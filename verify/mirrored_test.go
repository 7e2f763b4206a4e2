package verify_test

import (
	"cmp"
	"math"
	"math/rand/v2"
	"testing"

	"golang.org/x/exp/constraints"
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/bregman"
	"github.com/nehpe/nehpe/space/linear"
	"github.com/nehpe/nehpe/verify"
)

// A primalDual is the Bregman method of Chambolle and Pock as its own author would write it, with
// exported names alone. Its fields spoil it.
type primalDual struct {
	understated   float64 // the factor by which it takes K's norm too small
	extrapolation float64
	projects      bool // in place of the mirror step
}

func (m primalDual) method() instances.Method {
	return instances.Method{Name: "mutant", Composite: m.build}
}

func (m primalDual) build(p operator.Composite[box, box]) (framework.Instance[space.Pair[box, box]], error) {
	type pair = space.Pair[box, box]
	if p.Smooth.Space != nil || p.Geometry.Space == nil && p.DualGeometry.Space == nil {
		return nil, instances.ErrNotApplicable
	}
	t, k := must(p.Operator()), must(p.Completed()).Map
	norm := must(bregman.MapNorm(k, p.Geometry, p.DualGeometry)) / m.understated
	lambda := 0.9 * math.Sqrt(cmp.Or(p.Geometry.Convexity, 1)*cmp.Or(p.DualGeometry.Convexity, 1)) / cmp.Or(norm, 1)
	w := must(bregman.NewCoupling(k, p.Geometry, p.DualGeometry, norm, lambda, lambda))
	if m.projects {
		p.Geometry, p.DualGeometry = bregman.Geometry[box]{}, bregman.Geometry[box]{}
	}
	primal := must(instances.NewMirrorResolvent(k.Domain, p.Geometry, p.Backward))
	dual := must(instances.NewMirrorResolvent(k.Range, p.DualGeometry, must(operator.Inverse(p.Outer))))
	setting := framework.Setting[pair]{Operator: t, Geometry: w.Geometry(), Lambda: 1}
	return framework.NewInstance(setting, func(out *framework.Step[pair], in *framework.State[pair]) error {
		x, b := out.Trial.First, out.Trial.Second
		before := w.Begin(x, in.Point, in.K > 1)
		primal.Step(x, lambda, x, in.Point.First)
		k.Range.Combine(b, -1-m.extrapolation, w.Arrive(x), m.extrapolation, before)
		dual.Step(b, lambda, b, in.Point.Second)
		t.Space.Copy(out.Next, out.Trial)
		return nil
	}), nil
}

func TestAnAuthorsBregmanPrimalDualMethod(t *testing.T) {
	settings := verify.Settings{Seed: *firstSeed}
	if _, err := verify.Method(t.Context(), primalDual{1, 1, false}.method(), settings); err != nil {
		t.Error(err)
	}
	for _, wrong := range []wrongMethod{
		{"steps too long for the norm", "geometry", primalDual{1.5, 1, false}.method()},
		{"no extrapolation", "inclusion", primalDual{1, 0, false}.method()},
		{"a projection for the mirror step", "inclusion", primalDual{1, 1, true}.method()},
	} {
		t.Run(wrong.name, func(t *testing.T) {
			_, err := verify.Method(t.Context(), wrong.method, settings)
			requireRule(t, err, wrong.rule)
		})
	}
}

func mirroredLaws[F constraints.Float](t *testing.T) {
	sides := func(n int) map[string]bregman.Geometry[[]F] {
		return map[string]bregman.Geometry[[]F]{
			"absent": {}, "simplex": must(bregman.Entropy[F](n)), "shifted simplex": must(bregman.ShiftedEntropy[F](n, 0.5)),
			"orthant": must(bregman.OrthantEntropy[F](n, 1e-3, 0)), "shifted orthant": must(bregman.OrthantEntropy[F](n, 30, 3)),
		}
	}
	random, m := rand.New(rand.NewPCG(1, 1)), mat.NewDense(2, 3, nil)
	m.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, m)
	k := must(linear.Dense[F](m))
	for first, primal := range sides(3) {
		if primal.Space != nil {
			if err := verify.Geometry(primal, *firstSeed); err != nil {
				t.Errorf("%s: %v", first, err)
			}
		}
		for second, dual := range sides(2) {
			norm := must(bregman.MapNorm(k, primal, dual))
			w := must(bregman.NewCoupling(k, primal, dual, norm, 0.45*cmp.Or(primal.Convexity, 1)/norm, 1.8*cmp.Or(dual.Convexity, 1)/norm))
			if err := verify.Geometry(w.Geometry(), *firstSeed); err != nil {
				t.Errorf("%s with %s: %v", first, second, err)
			}
		}
	}
}

func TestTheOrthantAndCouplingsObeyTheLaws(t *testing.T) {
	t.Run("float64", mirroredLaws[float64])
	t.Run("float32", mirroredLaws[float32])
}
