package bregman_test

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/bregman"
	"github.com/nehpe/nehpe/space/linear"
)

func wide(t *testing.T) linear.Map[[]float64, []float64] {
	t.Helper()
	k, err := linear.Dense[float64](mat.NewDense(2, 3, []float64{3, 0, -2, 4, 0, 4}))
	if err != nil {
		t.Fatal(err)
	}
	return k
}

func TestMapNorm(t *testing.T) {
	var absent bregman.Geometry[[]float64]
	dense, three, two := wide(t), built(bregman.Entropy[float64](3)), built(bregman.Entropy[float64](2))
	sparse, err := linear.Sparse[float64](dense.Matrix)
	if err != nil {
		t.Fatal(err)
	}
	opaque := linear.Map[[]float64, []float64]{Domain: dense.Domain, Range: dense.Range, Apply: dense.Apply, Adjoint: dense.Adjoint}
	for name, c := range map[string]struct {
		primal, dual bregman.Geometry[[]float64]
		want         float64
	}{
		"the largest entry":  {three, two, 4},
		"the longest column": {three, absent, 5},
		"the longest row":    {absent, two, math.Sqrt(32)},
		// KKᵀ has the rows (13, 4) and (4, 32).
		"the largest singular value": {built(bregman.OrthantEntropy[float64](3, 1, 0)), absent, math.Sqrt(22.5 + math.Hypot(9.5, 4))},
	} {
		for _, k := range []linear.Map[[]float64, []float64]{dense, sparse, opaque} {
			if got, err := bregman.MapNorm(k, c.primal, c.dual); err != nil || !(math.Abs(got-c.want) <= 1e-9) {
				t.Errorf("%s is %v; got %v and %v", name, c.want, got, err)
			}
		}
	}
	tilted := func(g bregman.Geometry[[]float64]) bregman.Geometry[[]float64] {
		g.DualNorm = func(v []float64) float64 { return space.Norm(g.Space, v) + math.Abs(v[0]+v[1]) + math.Abs(v[0]-v[1]/3) }
		return g
	}
	if _, err := bregman.MapNorm(dense, tilted(three), tilted(two)); err == nil {
		t.Error("it gives a bound in norms that see signs")
	}
}

// A step's measurement from the kept products is that of the definition, and takes one product each way.
func TestCouplingMeasuresItsOwnSteps(t *testing.T) {
	k, products := wide(t), 0
	counted := linear.Map[[]float64, []float64]{
		Domain: k.Domain, Range: k.Range,
		Apply:   func(dst, x []float64) { products++; k.Apply(dst, x) },
		Adjoint: func(dst, b []float64) { products++; k.Adjoint(dst, b) },
	}
	c, err := bregman.NewCoupling(counted, built(bregman.Entropy[float64](3)), built(bregman.OrthantEntropy[float64](2, 1, 0)), 5, 0.1, 0.2)
	if err != nil {
		t.Fatal(err)
	}
	g, adjoint := newSampler(c.Geometry()), make([]float64, 3)
	from := g.point()
	for step := range 5 {
		to := g.point()
		products = 0
		c.Begin(adjoint, from, step > 0)
		c.Arrive(to.First)
		got := g.Measure(&bregman.Move[space.Pair[[]float64, []float64]]{Point: from, Trial: to, Next: to, Lambda: 1})
		if step > 0 && products != 2 {
			t.Errorf("step %d takes %d products", step, products)
		}
		distance, residual := g.Distance(from, to), g.DualNorm(g.gradient(to, from))
		if !(math.Abs(got.Before-distance)+got.After+math.Abs(got.Residual-residual) <= 1e-12*(distance+residual)) {
			t.Errorf("step %d: got %+v, want the distance %v and the residual %v", step, got, distance, residual)
		}
		from = to
	}
}

func TestCouplingRefuses(t *testing.T) {
	k, three, two := wide(t), built(bregman.Entropy[float64](3)), built(bregman.Entropy[float64](2))
	refusal := func(_ *bregman.Coupling[[]float64, []float64], err error) error { return err }
	for want, err := range map[string]error{
		"N = 4 do not": refusal(bregman.NewCoupling(k, three, two, 4, 0.25, 0.25)),
		"N = NaN":      refusal(bregman.NewCoupling(k, three, two, math.NaN(), 0.1, 0.1)),
		"N = -1":       refusal(bregman.NewCoupling(k, three, two, -1, 0.1, 0.1)),
		"map's domain": refusal(bregman.NewCoupling(k, two, two, 4, 0.1, 0.1)),
		"map's range":  refusal(bregman.NewCoupling(k, three, three, 4, 0.1, 0.1)),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
