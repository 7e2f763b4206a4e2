package game

import (
	"cmp"
	"errors"
	"math"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/problems/internal/job"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/bregman"
	"github.com/nehpe/nehpe/space/linear"
)

const (
	chambollePock   = "chambolle-pock"
	douglasRachford = "douglas-rachford"
	mirrorProx      = "mirror-prox"
	dradmm          = "dradmm"
)

const (
	// entropyShift is δ, for the schedules that need a regular geometry.
	entropyShift = 0.1
	// leastNorm stands in for a smaller ‖K‖, which may be all rounding and would
	// allow steps that swamp the point.
	leastNorm = 0.1
)

func regularizes(schedule framework.Schedule) bool {
	return schedule == framework.Static || schedule == framework.Dynamic || schedule == framework.Warm
}

// run poses the game in the form that the method takes, and runs it. mayChoose
// says that the user named no method.
func (t *task) run(mayChoose bool) (framework.Summary, error) {
	switch {
	case t.Method.Name == mirrorProx:
		t.Prefer(framework.Warm)
	case t.Method.Constrained == nil:
		t.Prefer(framework.Halpern)
	}
	t.Prefer(framework.Plain)
	norm, err := t.Norm(t.k)
	if err != nil {
		return framework.Summary{}, err
	}
	t.k.Bound = max(norm, leastNorm)
	if mayChoose && t.Method.Name == chambollePock && t.repaysFactoring(norm) {
		if t.Method, err = instances.Lookup(douglasRachford); err != nil {
			return framework.Summary{}, err
		}
	}
	switch {
	case t.Method.Constrained != nil:
		return t.runConstrained()
	case t.Method.Inclusion != nil:
		return t.runInclusion()
	}
	summary, err := t.runPrimalDual()
	if summary.Status == "" && errors.Is(err, instances.ErrNotApplicable) {
		return t.runSplitting()
	}
	return summary, err
}

// repaysFactoring reports whether a few singular values of K stand out. They
// shorten every explicit step, and leave a resolvent alone. The yardstick is the
// norm of a matrix of independent entries of the same size.
func (t *task) repaysFactoring(norm float64) bool {
	const standsOut, largestFactor = 2, 3000
	scaled, ok := t.scaled.Matrix.(*mat.Dense)
	if !ok || min(t.rows, t.cols) > largestFactor {
		return false
	}
	rows, cols, values := float64(t.rows), float64(t.cols), scaled.RawMatrix().Data
	mean := kernel.Sum(values) / (rows * cols)
	variance := kernel.Dot(values, values)/(rows*cols) - mean*mean -
		kernel.Dot(t.means.First, t.means.First)/cols - kernel.Dot(t.means.Second, t.means.Second)/rows
	edge := math.Sqrt(rows) + math.Sqrt(cols)
	return norm*norm > standsOut*variance*edge*edge
}

// saddle returns 0 ∈ (Aᵀy, −Ax) + N(x, y), with N the normal cone of the simplices.
func (t *task) saddle() (p operator.Inclusion[pair], err error) {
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

// runInclusion offers the entropic geometry, unless the schedule extrapolates.
// It states no Lipschitz constant for it, since backtracking finds far longer steps.
func (t *task) runInclusion() (framework.Summary, error) {
	p, err := t.saddle()
	if err == nil && t.Schedule != framework.Halpern && t.Schedule != framework.Anderson {
		p.Geometry, err = t.entropy()
	}
	if err != nil {
		return framework.Summary{}, err
	}
	instance, err := instances.Instantiate(t.Method, p)
	if err != nil {
		return framework.Summary{}, err
	}
	// Without regularization, only the average has a rate.
	t.Ergodic = t.Ergodic || t.Schedule == framework.Plain
	return runOn(t, instance, t.uniform(), func(z pair) pair { return z })
}

func (t *task) entropy() (bregman.Geometry[pair], error) {
	on := bregman.Entropy[float64]
	if t.Schedule != framework.Plain {
		on = func(n int) (bregman.Geometry[vector], error) { return bregman.ShiftedEntropy[float64](n, entropyShift) }
	}
	first, errFirst := on(t.cols)
	second, errSecond := on(t.rows)
	if err := cmp.Or(errFirst, errSecond); err != nil {
		return bregman.Geometry[pair]{}, err
	}
	return bregman.Product(first, second)
}

// runSplitting is for a method that takes no map, and so resolves the skew term.
func (t *task) runSplitting() (framework.Summary, error) {
	type point = space.Pair[pair, pair]
	if job.IsSparse(t.scaled.Matrix) { // centring would fill in its factor
		t.k, t.means = t.scaled, t.newPair()
	}
	p, err := t.saddle()
	if err != nil {
		return framework.Summary{}, err
	}
	instance, err := instances.Instantiate(t.Method, operator.Composite[pair, pair]{Backward: p.Backward, Outer: p.Forward})
	if err != nil {
		return framework.Summary{}, err
	}
	return runOn(t, instance, point{First: t.uniform(), Second: t.newPair()}, func(z point) pair { return z.First })
}

// minimax returns the f and g for which the column player minimizes f(x) + g(Kx).
// The row player's strategy is then the multiplier.
func (t *task) minimax() (f, g convex.Function[vector], err error) {
	simplex, errSimplex := convex.Simplex[float64](t.cols, 1)
	maximum, errMaximum := convex.Maximum[float64](t.rows)
	if err := cmp.Or(errSimplex, errMaximum); err != nil {
		return f, g, err
	}
	f, errF := convex.Tilt(convex.Indicator(simplex), t.means.First)
	g, errG := convex.Translate(maximum, negated(t.means.Second))
	return f, g, cmp.Or(errF, errG)
}

func (t *task) runPrimalDual() (framework.Summary, error) {
	f, g, err := t.minimax()
	backward, errF := operator.Subdifferential(f)
	outer, errG := operator.Subdifferential(g)
	if err := cmp.Or(err, errF, errG); err != nil {
		return framework.Summary{}, err
	}
	instance, err := instances.Instantiate(t.Method, operator.Composite[vector, vector]{Backward: backward, Map: t.k, Outer: outer})
	if err != nil {
		return framework.Summary{}, err
	}
	return runOn(t, instance, t.uniform(), func(z pair) pair { return z })
}

// runConstrained minimizes g(s) + f(x) subject to s − Kx = 0.
func (t *task) runConstrained() (framework.Summary, error) {
	type triple = space.Triple[vector, vector, vector]
	f, g, err := t.minimax()
	minusK, errK := linear.Scale(-1, t.k)
	if err := cmp.Or(err, errK); err != nil {
		return framework.Summary{}, err
	}
	p := operator.Constrained[vector, vector, vector]{
		First: g, FirstMap: linear.Identity(g.Space), Second: f, SecondMap: minusK, Target: g.Space.New(),
	}
	var instance framework.Instance[triple]
	if t.Method.Name == dradmm {
		// This β gives the two players steps of the same length.
		instance, err = instances.DRADMM(p, instances.ADMMSettings[vector, vector, vector]{Penalty: 1 / t.k.Bound})
	} else {
		instance, err = instances.Instantiate(t.Method, p)
	}
	if err != nil {
		return framework.Summary{}, err
	}
	z := t.uniform()
	start := triple{First: g.Space.New(), Second: z.First, Third: z.Second}
	return runOn(t, instance, start, func(z triple) pair { return pair{First: z.Second, Second: z.Third} })
}
