package game

import (
	"cmp"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/problems/internal/job"
	"github.com/nehpe/nehpe/space/bregman"
)

// entropyShift is δ, for the schedules that need a regular geometry.
const entropyShift = 0.1

// saddle returns 0 ∈ (Aᵀy, −Ax) + N(x, y), with N the normal cone of the simplices.
func (t *task) saddle() (p job.PairInclusion, err error) {
	skew, errSkew := operator.Skew(t.k)
	first, errFirst := simplexCone(t.cols)
	second, errSecond := simplexCone(t.rows)
	if err := cmp.Or(errSkew, errFirst, errSecond); err != nil {
		return p, err
	}
	if scaled, ok := t.scaled.Matrix.(*mat.Dense); ok {
		build := sync.OnceValue(func() *resolvent { return t.newResolvent(scaled) })
		skew.Resolve = func(dst pair, gamma float64, v pair) { build().resolve(dst, gamma, v) }
	}
	offset := pair{First: t.means.First, Second: negated(t.means.Second)}
	if p.Forward, err = operator.Shift(skew, t.newPair(), offset); err != nil {
		return p, err
	}
	p.Backward, err = operator.Product(first, second)
	return p, err
}

func simplexCone(n int) (operator.Operator[vector], error) {
	simplex, err := convex.Simplex[float64](n, 1)
	if err != nil {
		return operator.Operator[vector]{}, err
	}
	return operator.NormalCone(simplex)
}

func negated(v vector) vector { return floats.ScaleTo(make(vector, len(v)), -1, v) }

// poseInclusion offers the entropic geometry, unless the schedule extrapolates.
// It states no Lipschitz constant for it, since backtracking finds far longer steps.
func (t *task) poseInclusion() (job.Posed, error) {
	p, err := t.saddle()
	if err == nil && t.Schedule != framework.Halpern && t.Schedule != framework.Anderson {
		p.Geometry, err = t.entropy()
	}
	if err != nil {
		return nil, err
	}
	return p.Pose(t.Method.Name, t.uniform(), t.measure)
}

func (t *task) entropy() (bregman.Geometry[pair], error) {
	first, second, err := t.entropies()
	if err != nil {
		return bregman.Geometry[pair]{}, err
	}
	return bregman.Product(first, second)
}

func (t *task) entropies() (first, second bregman.Geometry[vector], err error) {
	on := bregman.Entropy[float64]
	if t.Schedule != framework.Plain {
		on = func(n int) (bregman.Geometry[vector], error) { return bregman.ShiftedEntropy[float64](n, entropyShift) }
	}
	first, errFirst := on(t.cols)
	second, errSecond := on(t.rows)
	return first, second, cmp.Or(errFirst, errSecond)
}

// poseSplitting is for a method that takes no map, and so resolves the skew term.
func (t *task) poseSplitting() (job.Posed, error) {
	if job.IsSparse(t.scaled.Matrix) { // centring would fill in its factor
		t.k, t.means = t.scaled, t.newPair()
	}
	saddle, err := t.saddle()
	if err != nil {
		return nil, err
	}
	p := job.PairComposite{Backward: saddle.Backward, Outer: saddle.Forward}
	start := job.Pairs{First: t.uniform(), Second: t.newPair()}
	return p.Pose(t.Method.Name, start, func(z job.Pairs) float64 { return t.measure(z.First) })
}

// minimax returns the column player's problem. The row player's strategy is its multiplier.
func (t *task) minimax() (job.Sum, error) {
	simplex, errSimplex := convex.Simplex[float64](t.cols, 1)
	maximum, errMaximum := convex.Maximum[float64](t.rows)
	if err := cmp.Or(errSimplex, errMaximum); err != nil {
		return job.Sum{}, err
	}
	f, errF := convex.Tilt(convex.Indicator(simplex), t.means.First)
	g, errG := convex.Translate(maximum, negated(t.means.Second))
	return job.Sum{F: f, G: g, K: t.k}, cmp.Or(errF, errG)
}

// posePrimalDual offers the entropies under the plain schedule, the only one that takes them.
func (t *task) posePrimalDual() (job.Posed, error) {
	sum, errSum := t.minimax()
	p, err := sum.Composite()
	if err == nil && t.Schedule == framework.Plain {
		p.Geometry, p.DualGeometry, err = t.entropies()
	}
	if err := cmp.Or(errSum, err); err != nil {
		return nil, err
	}
	return p.Pose(t.Method.Name, t.uniform(), t.measure)
}

func (t *task) poseConstrained() (job.Posed, error) {
	sum, err := t.minimax()
	if err != nil {
		return nil, err
	}
	p, err := sum.Constrained()
	if err != nil {
		return nil, err
	}
	z := t.uniform()
	start := job.Triple{First: make(vector, t.rows), Second: z.First, Third: z.Second}
	settings := job.ADMMSettings{Penalty: 1 / t.k.Bound} // gives the two players steps of the same length
	return p.Pose(t.Method.Name, settings, start, func(z job.Triple) float64 { return t.measure(pair{First: z.Second, Second: z.Third}) })
}
