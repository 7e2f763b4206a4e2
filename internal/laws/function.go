package laws

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/fresh"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/operator/convex"
)

// Function tests what f can do against the laws of convex analysis, and reports the
// first law that is broken with its input and its terms. The domain is nil for the
// whole space. The allowance for rounding takes it that f may hold constants of size
// 1, besides its declared offsets. TightGap is not tested.
func Function(f convex.Function[vector], domain *convex.Set[vector], seed uint64) error {
	t, err := newFunctionTrial(f, domain, seed)
	if err != nil {
		return err
	}
	n := f.Space.Dim()
	for _, scale := range []float64{1, 0.3, 3, 10, 0.01, 1000} {
		for _, gamma := range []float64{1, 0.03, 2.5, 40} {
			t.try(t.normal(n, scale), scale, gamma)
		}
	}
	t.eachCorner(n, func(x []float64, scale float64) { t.try(x, scale, 1) })
	atKink := func(x []float64, _ int, gamma float64) { t.try(x, scaleOf(x), gamma) }
	if f.Prox != nil {
		t.eachKink(n, func(gamma float64, x []float64) []float64 {
			return t.image(func(dst, x vector) { f.Prox(dst, gamma, x) }, x)
		}, atKink)
	}
	if f.Gradient != nil {
		t.eachKink(n, func(_ float64, x []float64) []float64 { return t.image(f.Gradient, t.within.nearest(x)) }, atKink)
	}
	for _, scale := range probeScales {
		t.hessian(scale).atRandom(scale)
	}
	return t.err()
}

// hessian returns the trial of the Hessian at points of the given size.
func (t *functionTrial) hessian(scale float64) *probeDerivative {
	t.setRange(scale, t.f.Lipschitz == 0)
	if t.f.Hessian != nil {
		t.measure(scale)
	}
	return &probeDerivative{
		probeLog: t.probeLog, s: t.probeSpace, within: t.within, name: "Hessian", apply: t.f.Gradient, at: t.f.Hessian,
		symmetric: true, slope: t.curvature, pointOffset: t.f.PointOffset, valueOffset: t.f.SlopeOffset,
	}
}

// FunctionAt tests the laws of [Function] at x and around it, with the step γ.
func FunctionAt(f convex.Function[vector], x vector, gamma float64) error {
	t, err := newFunctionTrial(f, nil, 0)
	if err != nil {
		return err
	}
	if err := cmp.Or(checkPoints(f.Space, []string{"x"}, x), checkStep(gamma)); err != nil {
		return err
	}
	t.try(t.read(x), scaleOf(t.read(x)), gamma)
	t.hessian(scaleOf(t.read(x))).around(t.read(x))
	return t.err()
}

// Set tests c as [Function] tests its indicator.
func Set(c convex.Set[vector], seed uint64) error {
	if err := c.Check(); err != nil {
		return err
	}
	return Function(convex.Indicator(c), nil, seed)
}

// SetAt tests c as [FunctionAt] tests its indicator.
func SetAt(c convex.Set[vector], x vector) error {
	if err := c.Check(); err != nil {
		return err
	}
	return FunctionAt(convex.Indicator(c), x, 1)
}

// A functionTrial works in coordinates, and keeps the first failure.
type functionTrial struct {
	*probeLog
	probeSpace
	f        convex.Function[vector]
	within   region
	dualProx func(dst vector, gamma float64, x vector)
	// curvature and height are about ‖∇²f‖ and |f| at random points of the size in
	// hand. At a tie, terms of these sizes may cancel.
	curvature, height float64
}

func newFunctionTrial(f convex.Function[vector], domain *convex.Set[vector], seed uint64) (*functionTrial, error) {
	if err := f.Check(); err != nil {
		return nil, err
	}
	within, err := newRegion(f.Space, domain)
	if err != nil {
		return nil, err
	}
	u := f.Space.Roundoff()
	t := &functionTrial{probeLog: newProbeLog(seed, u, f.Space.Dim()), probeSpace: probeSpace{f.Space}, f: f, within: within}
	t.tolerance, t.advice = max(64*u, 0x1p-40), within.advice("verify.FunctionOn")
	if f.Conjugate != nil && f.Prox != nil {
		dual, err := convex.Conjugate(f)
		if err != nil {
			return nil, err
		}
		t.dualProx = dual.Prox
	}
	return t, nil
}

// A tangent is a point with a subgradient there, from a prox or the gradient.
type tangent struct {
	input, point, slope []float64
	gamma               float64 // 0 for a gradient
	value               float64
	// The rounding of the point and of the slope is relative to these.
	size, steepness float64
}

func (a tangent) String() string {
	if a.gamma == 0 {
		return fmt.Sprintf("p = %s with the gradient v = %s", shown(a.point), shown(a.slope))
	}
	return fmt.Sprintf("x = %s, γ = %v, with the prox p = %s and v = (x − p)/γ", shown(a.input), a.gamma, shown(a.point))
}

func (t *functionTrial) fail(law probeLaw, at tangent, terms string, values ...any) {
	t.require(false, law, terms+", at %v", append(values, at)...)
}

// allows requires an excess to be within the rounding of terms of the given size.
func (t *functionTrial) allows(excess, size float64, law probeLaw, at tangent, terms string, values ...any) {
	if t.exceeds(excess, size) {
		t.fail(law, at, terms+"; off by %g with an allowance of %g", append(values, excess, t.tolerance*size)...)
	}
}

// try tests every law at x, and at points within about the given distance of it.
func (t *functionTrial) try(x []float64, scale, gamma float64) {
	if t.broken != nil {
		return
	}
	x = t.stored(x)
	t.setRange(scale, t.f.Gradient != nil && t.f.Lipschitz == 0)
	t.mayOverflow = t.mayOverflow || gamma > largestOrdinary
	t.measure(scale)
	var tangents []tangent
	if t.f.Prox != nil {
		a := t.proxAt(x, gamma)
		t.destination("Prox", a, func(dst, x vector) { t.f.Prox(dst, gamma, x) })
		tangents = append(tangents, a, t.proxAt(t.near(x, scale/10), gamma), t.proxAt(t.near(x, 2*scale), gamma))
		t.firmlyNonexpansive(a, tangents[1])
		t.firmlyNonexpansive(a, tangents[2])
		if numeric.Finite(a.size) {
			tangents = append(tangents, t.proxAt(a.point, gamma/64))
		}
		tangents = slices.DeleteFunc(tangents, func(a tangent) bool { return !t.within.holds(a.point) })
	}
	if t.f.Gradient != nil {
		a := t.gradientAt(t.usable(x))
		t.destination("Gradient", a, t.f.Gradient)
		tangents = append(tangents, a, t.gradientAt(t.usable(t.near(x, scale/10))), t.gradientAt(t.usable(t.near(x, 2*scale))))
	}
	tangents = slices.DeleteFunc(tangents, func(a tangent) bool { return !a.finite() })
	for i, a := range tangents {
		t.supports(a, scale)
		t.matchesGradient(a)
		t.matchesCoefficients(a)
		t.fenchelYoung(a)
		for _, b := range tangents[:i] {
			t.moduli(a, b)
			t.liesAbove(a, b.point)
			t.liesAbove(b, a.point)
		}
	}
	t.midpointConvex(t.usable(x), t.usable(t.near(x, scale)))
	t.matchesDiagonal(x, gamma)
}

// measure sets the curvature and the height for points of the given size.
func (t *functionTrial) measure(scale float64) {
	if t.curvature = t.f.Lipschitz; t.curvature == 0 && t.f.Gradient != nil {
		t.curvature = t.secant(t.probeLog, t.within, t.f.Gradient, scale)
	}
	if t.height = math.Abs(t.f.Value(t.vector(t.within.nearest(t.normal(t.Dim(), scale))))); !numeric.Finite(t.height) {
		t.height = 0
	}
}

// near returns a random point about x that the space can store.
func (t *functionTrial) near(x []float64, scale float64) []float64 {
	return t.stored(fresh.AddScaled(x, 1, t.normal(len(x), scale)))
}

// usable returns a point of the domain near x.
func (t *functionTrial) usable(x []float64) []float64 {
	return t.stored(t.within.usable(t.probeLog, x, func(z []float64) bool {
		return numeric.Finite(t.f.Value(t.vector(z))) && (t.f.Gradient == nil || numeric.Finite(kernel.Norm(t.image(t.f.Gradient, z))))
	}))
}

func (a tangent) finite() bool { return numeric.Finite(a.value + a.size + a.steepness) }

func (t *functionTrial) proxAt(x []float64, gamma float64) tangent {
	p := t.New()
	t.f.Prox(p, gamma, t.vector(x))
	a := tangent{input: x, point: t.read(p), gamma: gamma, value: t.f.Value(p)}
	a.slope = fresh.Times(1/gamma, between(a.point, x))
	a.size = 1 + kernel.Norm(x) + kernel.Norm(a.point) + t.f.PointOffset + gamma*t.f.SlopeOffset
	if a.steepness = a.size * (1/gamma + t.curvature); !a.finite() && !t.mayOverflow {
		t.fail(domainLaw, a, "f(p) = %v", a.value)
	}
	return a
}

func (t *functionTrial) gradientAt(x []float64) tangent {
	p, v := t.vector(x), t.New()
	t.f.Gradient(v, p)
	a := tangent{input: x, point: x, slope: t.read(v), value: t.f.Value(p), size: 1 + kernel.Norm(x) + t.f.PointOffset}
	a.steepness = kernel.Norm(a.slope) + a.size*t.curvature + t.f.SlopeOffset
	if !a.finite() && !t.mayOverflow {
		t.require(false, finiteLaw, "f(p) = %v, at %v%s", a.value, a, t.advice)
	}
	return a
}
