package audit

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/nehpe/nehpe/internal/laws"
	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/fresh"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/structure"
)

const (
	// mixtures is the number of convex combinations that join the visited points.
	mixtures = 5
	// gradientAccuracy is the relative error of a gradient that approximates its
	// special functions, or comes from an inner solve.
	gradientAccuracy = 1e-9
)

var (
	derivativeLaw = law{"gradient", "the gradient is the derivative of the Value (if it comes from a linear map, test that map's Adjoint)"}
	agreementLaw  = law{"resolvent", "Resolve (of a function, its Prox) takes z + γ·T(z) to z"}
)

// testEvaluation tests a term that has an Apply.
func (t *term) testEvaluation() {
	leaf := t.Kind == structure.Leaf
	if leaf && t.Linear != nil {
		t.testLinear()
	}
	t.apply.slope = t.localSlope()
	// An operator need not be monotone, nor have its moduli, outside the feasible set.
	var pairs []laws.Pair
	for _, at := range t.visits {
		pairs = append(pairs, t.evaluated(at.Point))
	}
	for i := 0; i < mixtures && leaf && len(t.visits) > 1; i++ {
		a, b := t.visits[i%len(t.visits)], t.visits[(i+1)%len(t.visits)]
		pairs = append(pairs, t.evaluated(fresh.AddScaled(a.Point, t.random.Float64(), fresh.Minus(b.Point, a.Point))))
	}
	if leaf && t.Value != nil {
		t.testGradient()
	}
	if t.compare(pairs...); !leaf || t.Linear != nil && t.Dim > smallAffine {
		return
	}
	pairs = pairs[:len(t.visits)]
	if t.Value != nil || t.Linear != nil { // which are defined everywhere
		pairs = append(pairs, t.evaluated(t.around(t.lastPoint(), t.reach)), t.evaluated(t.around(t.lastPoint(), t.near/8)))
	}
	if t.apply.slope > 0 { // a longer step would make the resolvent ill conditioned
		t.gamma = min(t.gamma, stepFraction/t.apply.slope)
	}
	for _, a := range pairs {
		t.resolves(a)
		if t.Conjugate != nil {
			t.fenchelYoung(t.tangent(a, kernel.Norm(a.Point)))
		}
	}
}

// localSlope returns about ‖T′‖ at the last visit, or 0.
func (t *term) localSlope() float64 {
	z, distance := t.lastPoint(), t.reach/64
	return largest(fresh.Minus(t.apply.f(fresh.AddScaled(z, distance, outward(t.random, z))), t.apply.f(z))) / distance
}

func (t *term) evaluated(z []float64) laws.Pair {
	size := max(kernel.Norm(z), t.near) + t.PointOffset
	v, bound := t.apply.at(z, size, t.direct)
	if numeric.Finite(t.Lipschitz) { // a difference such as z − prox(z) may round to exactly 0
		bound += 16 * t.roundoff * t.Lipschitz * size
	}
	return laws.Pair{Point: z, Value: v, PointError: t.direct*size + t.tiny, ValueError: bound + t.direct*t.SlopeOffset}
}

// resolves requires Resolve to agree with a pair from Apply. A resolvent is
// nonexpansive, so the errors of the pair do not grow.
func (t *term) resolves(a laws.Pair) {
	x := fresh.AddScaled(a.Point, t.gamma, a.Value)
	if t.Resolve == nil || t.broken != nil || !numeric.Finite(kernel.Norm(x)) {
		return
	}
	p, bound := t.resolve.at(x, t.resolventSize(x)+kernel.Norm(a.Point), t.iterated)
	if miss := kernel.Norm(fresh.Minus(p, a.Point)); exceeds(miss, bound+a.PointError+t.gamma*a.ValueError) {
		t.fail(agreementLaw, "with γ = %.6g, z = %s and T(z) = %s it gives %s, which is %.3g away",
			t.gamma, shown(a.Point), shown(a.Value), shown(p), miss)
	}
}

// testGradient integrates the gradient along segments. A long one stands far above
// the rounding of f, and a short one is nearly straight.
func (t *term) testGradient() {
	z, reach := t.lastPoint(), t.reach
	if slope := t.apply.slope; t.Linear != nil && slope > 0 { // far enough for the Hessian to outweigh the rest
		reach = max(reach, largest(t.apply.f(z))/slope, math.Sqrt(largest(t.value.f(z))/slope))
	}
	t.integrate(t.around(z, reach), reach)
	t.integrate(t.around(z, reach), reach/256)
	t.integrate(t.around(z, t.near/8), t.near/32)
	t.integrate(z, t.near/1024)
}

// integrate compares f(b) − f(a) with Lobatto's five-point rule, along a random segment.
// The error of the rule is bounded by how far the slopes are from a parabola.
func (t *term) integrate(a []float64, length float64) {
	if t.broken != nil {
		return
	}
	inner := math.Sqrt(3.0/7) / 2
	nodes := [...]float64{0, 0.5 - inner, 0.5, 0.5 + inner, 1}
	weights := [...]float64{9.0 / 180, 49.0 / 180, 64.0 / 180, 49.0 / 180, 9.0 / 180}
	step := fresh.Times(length, direction(t.random, t.Dim))
	var slopes [len(nodes)]float64
	var ends []tangent
	var allowance, steepest float64
	for i, node := range nodes {
		at := t.evaluated(fresh.AddScaled(a, node, step))
		slopes[i], steepest = floats.Dot(at.Value, step), max(steepest, kernel.Norm(at.Value))
		allowance = max(allowance, at.ValueError*length)
		if i == 0 || i == len(nodes)-1 {
			ends = append(ends, t.tangent(at, kernel.Norm(at.Point)))
		}
	}
	for _, i := range []int{1, 3} {
		s := nodes[i]
		parabola := slopes[0]*(1-s)*(1-2*s) + slopes[2]*4*s*(1-s) + slopes[4]*s*(2*s-1)
		allowance += 4 * math.Abs(slopes[i]-parabola)
	}
	if t.Linear == nil {
		allowance += gradientAccuracy * steepest * length
	}
	for _, end := range ends {
		allowance += end.heightError + steepest*end.PointError
	}
	t.equal(ends[1].height-ends[0].height, floats.Dot(weights[:], slopes[:]), allowance, derivativeLaw,
		"the Value changes by %s but the gradient integrates to %s, from %s to %s", a, ends[1].Point)
}
