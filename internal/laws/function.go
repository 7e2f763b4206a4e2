package laws

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nehpe/nehpe/operator/convex"
)

// Function tests what f can do against the laws of convex analysis, on points
// drawn from the seed, and reports the first law that is broken with its input
// and its terms. The points have sizes from 10⁻² to 10³, so the allowance for
// rounding suits an f whose data are of such sizes. TightGap is not tested.
func Function[V any](f convex.Function[V], seed uint64) error {
	if err := f.Check(); err != nil {
		return err
	}
	t := &functionTrial[V]{
		probeSpace: probeSpace[V]{f.Space},
		f:          f,
		random:     rand.New(rand.NewPCG(seed, 0)),
		tolerance:  max(64*f.Space.Roundoff(), 0x1p-40),
	}
	if f.Conjugate != nil && f.Prox != nil {
		dual, err := convex.Conjugate(f)
		if err != nil {
			return err
		}
		t.dualProx = dual.Prox
	}
	for _, scale := range []float64{1, 0.3, 3, 10, 0.01, 1000} {
		for _, gamma := range []float64{1, 0.03, 2.5, 40} {
			if t.try(scale, gamma); t.broken != nil {
				return t.broken
			}
		}
	}
	return nil
}

// Set tests c as [Function] tests its indicator.
func Set[V any](c convex.Set[V], seed uint64) error {
	if err := c.Check(); err != nil {
		return err
	}
	return Function(convex.Indicator(c), seed)
}

// A functionTrial works in coordinates, and keeps the first failure.
type functionTrial[V any] struct {
	probeSpace[V]
	f         convex.Function[V]
	dualProx  func(dst V, gamma float64, x V)
	random    *rand.Rand
	tolerance float64
	broken    error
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

// A shown vector is formatted only if a law is broken.
type shown []float64

func (x shown) String() string { return abridged(x) }

func abridged(x []float64) string {
	const most = 12
	if len(x) > most {
		return fmt.Sprintf("%v and %d more", x[:most], len(x)-most)
	}
	return fmt.Sprint(x)
}

func (t *functionTrial[V]) fail(law probeLaw, at tangent, terms string, values ...any) {
	if t.broken == nil {
		t.broken = brokenFunctionLaw(law, at.String(), terms, values...)
	}
}

func brokenFunctionLaw(law probeLaw, input, terms string, values ...any) error {
	return &Broken{Law: law.name, Statement: law.statement, Detail: fmt.Sprintf(terms, values...) + ", at " + input}
}

// atMost requires excess ≤ tolerance·size, which NaN fails.
func (t *functionTrial[V]) atMost(excess, size float64, law probeLaw, at tangent, terms string, values ...any) {
	if allowance := t.tolerance * size; !(excess <= allowance) || math.IsInf(excess, 1) {
		t.fail(law, at, terms+"; off by %g with an allowance of %g", append(values, excess, allowance)...)
	}
}

func (t *functionTrial[V]) try(scale, gamma float64) {
	x := t.near(make([]float64, t.f.Space.Dim()), scale)
	var tangents []tangent
	if t.f.Prox != nil {
		a := t.proxAt(x, gamma)
		t.destination("Prox", a, func(dst, x V) { t.f.Prox(dst, gamma, x) })
		tangents = append(tangents, a, t.proxAt(t.near(x, scale/10), gamma), t.proxAt(t.near(x, 2*scale), gamma))
		t.firmlyNonexpansive(a, tangents[1])
		t.firmlyNonexpansive(a, tangents[2])
		tangents = append(tangents, t.proxAt(a.point, gamma/64))
	}
	if t.f.Gradient != nil {
		a := t.gradientAt(x)
		t.destination("Gradient", a, t.f.Gradient)
		tangents = append(tangents, a, t.gradientAt(t.near(x, scale/10)), t.gradientAt(t.near(x, 2*scale)))
	}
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
	t.midpointConvex(x, t.near(x, scale))
}

// near returns a random point about x that the space can store.
func (t *functionTrial[V]) near(x []float64, scale float64) []float64 {
	y := slices.Clone(x)
	for i := range y {
		y[i] += scale * t.random.NormFloat64()
	}
	return t.stored(y)
}

func (t *functionTrial[V]) proxAt(x []float64, gamma float64) tangent {
	p := t.f.Space.New()
	t.f.Prox(p, gamma, t.vector(x))
	a := tangent{input: x, point: t.read(p), gamma: gamma, value: t.f.Value(p)}
	a.slope = floats.ScaleTo(make([]float64, len(x)), 1/gamma, plusTimes(x, -1, a.point))
	a.size = 1 + floats.Norm(x, 2) + floats.Norm(a.point, 2)
	a.steepness = a.size * (1/gamma + t.f.Lipschitz)
	if math.IsNaN(a.value-a.value) || math.IsNaN(a.size-a.size) {
		t.fail(domainLaw, a, "f(p) = %v", a.value)
	}
	return a
}

func (t *functionTrial[V]) gradientAt(x []float64) tangent {
	p, v := t.vector(x), t.f.Space.New()
	t.f.Gradient(v, p)
	a := tangent{input: x, point: x, slope: t.read(v), value: t.f.Value(p), size: 1 + floats.Norm(x, 2)}
	a.steepness = floats.Norm(a.slope, 2) + a.size*t.f.Lipschitz
	if math.IsNaN(a.value-a.value) || math.IsNaN(a.steepness-a.steepness) {
		t.fail(finiteLaw, a, "f(p) = %v", a.value)
	}
	return a
}

// plusTimes returns x + a·y.
func plusTimes(x []float64, a float64, y []float64) []float64 {
	return floats.AddScaledTo(make([]float64, len(x)), x, a, y)
}
