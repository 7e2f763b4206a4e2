package verify

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/internal/boxed"
	"github.com/nehpe/nehpe/internal/recast"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/bregman"
	"github.com/nehpe/nehpe/space/linear"
	"github.com/nehpe/nehpe/verify/internal/draw"
)

// Every theorem follows from (16) and (17), so the engine stops a wrong method
// before one can fail. To show that each check can fail, this feeds the monitor
// made-up steps that grow without bound.
func TestEveryTheoremCanFail(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var tape draw.Tape
	planted := draw.Drawer{Source: tape.Record(random)}.Constrained(draw.Shape{Backward: draw.Quadratic, Outer: draw.Quadratic}, 2)
	p := planted.Problem.(operator.Constrained[[]float64, []float64, []float64])
	instance, err := instances.DRADMM(p, instances.ADMMSettings[[]float64, []float64, []float64]{})
	if err != nil {
		t.Fatal(err)
	}
	known, err := newKnown(boxCase(Case[draw.Triple]{Problem: p, Start: planted.Start, Solution: planted.Solution}))
	if err != nil {
		t.Fatal(err)
	}
	setting, s := recast.BoxInstance[draw.Triple](instance).Setting(), known.space
	honest := setting.Geometry.Distance
	setting.Geometry.Distance = func(from, to vector) float64 { return 1.01 * honest(from, to) } // for Lemma 2.5(a)
	m := &monitor{ledger: new(ledger), known: known, more: newADMM(p, 1)}
	m.begin(setting, framework.Settings{Schedule: framework.Dynamic, Tolerance: 1})
	m.adopt(setting)
	far := func(size float64) vector {
		z, x := s.New(), make([]float64, s.Dim())
		for i := range x {
			x[i] = size * random.NormFloat64()
		}
		s.SetCoordinates(z, x)
		return z
	}
	step := 0
	for _, c := range []struct{ mu, eta, residual float64 }{{1, 0, 10}, {1e-6, 1e6, 0}} {
		point := known.Start
		for k := 1; k <= 200; k++ {
			step += 1e6
			size := 100 * math.Pow(1.02, float64(k))
			now := &iteration{Anchor: known.Start, Point: point, Trial: far(size), Next: far(size)}
			now.Record = framework.Record{Step: step, K: k, Mu: c.mu, Lambda: 1, PreviousEta: c.eta, Regularized: c.residual, Residual: 10}
			if k > 100 && c.residual > 0 {
				now.Epsilon = size * size
			}
			m.step(now)
			point = now.Next
		}
	}
	m.finish(&framework.Result[vector]{Summary: framework.Summary{Status: framework.Solved}, Point: far(1), Displacement: far(10)})

	known.Solution = known.Start // so that d₀ = 0, against Lemma 3.1
	m.step(&iteration{
		Record: framework.Record{Step: 1, K: 1, Mu: 1, Lambda: 1}, Anchor: known.Start, Point: known.Start, Trial: far(1), Next: far(1),
	})
	for r := ruleErrorCondition; r < ruleCount; r++ {
		if r >= ruleSubgradient && r <= ruleLargeStep { // a setting must promise these, and they have tests of their own
			continue
		}
		if !m.outcomes[r].Broken {
			t.Errorf("the rule %s did not fail", rules[r].name)
		}
	}
}

func TestRegularizedSolutionInClosedForm(t *testing.T) {
	// 0 ∈ z − b + ∂‖z‖₁ + μ(z − z₀) is a soft threshold.
	s, b, start := space.Real[float64](3), []float64{3, 0.5, -2}, []float64{-1, 4, 1}
	identity, _ := linear.Dense[float64](mat.NewDiagDense(3, []float64{1, 1, 1}))
	affine, _ := operator.Affine(identity, floats.ScaleTo(s.New(), -1, b))
	norm, _ := convex.Norm1[float64](3, 1)
	sign, _ := operator.Subdifferential(norm)
	k, err := newKnown(boxCase(Case[[]float64]{
		Problem: operator.Inclusion[[]float64]{Forward: affine, Backward: sign}, Start: start, Solution: []float64{2, 0, -1},
	}))
	if err != nil {
		t.Fatal(err)
	}
	g, got := bregman.Euclidean(k.space), s.New()
	for _, mu := range []float64{1e-9, 0.1, 1, 1e6} {
		residual, found := k.regularized(boxed.Box(got), &g, mu, 1, k.Start)
		for i := range got {
			v := b[i] + mu*start[i]
			if want := math.Copysign(max(math.Abs(v)-1, 0), v) / (1 + mu); !found || !(math.Abs(got[i]-want) <= min(residual/(1+mu), 1e-12)) {
				t.Errorf("μ = %v: coordinate %d is %v, want %v; found is %v, with the residual %v", mu, i, got[i], want, found, residual)
			}
		}
	}
}
