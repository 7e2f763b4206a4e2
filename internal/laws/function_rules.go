package laws

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

var (
	domainLaw       = probeLaw{"domain", "the prox is in the domain"}
	finiteLaw       = probeLaw{"finite", "a smooth function is finite"}
	argumentLaw     = probeLaw{"arguments", "the argument is left alone"}
	destinationLaw  = probeLaw{"destination", "the destination is not read"}
	aliasingLaw     = probeLaw{"aliasing", "the destination may be the argument"}
	firmLaw         = probeLaw{"firmly-nonexpansive", "the prox is firmly nonexpansive"}
	proxLaw         = probeLaw{"prox", "the prox beats nearby points"}
	tangentLaw      = probeLaw{"tangent", "the function lies above its tangents"}
	convexLaw       = probeLaw{"convex", "the function is convex"}
	gradientLaw     = probeLaw{"gradient", "the prox is an implicit gradient step"}
	coefficientsLaw = probeLaw{"coefficients", "the coefficients are the function's"}
	lipschitzLaw    = probeLaw{"lipschitz", "the gradient has the declared Lipschitz constant"}
	convexityLaw    = probeLaw{"convexity", "the function has the declared convexity"}
	equalityLaw     = probeLaw{"conjugate", "Fenchel–Young holds with equality"}
	inequalityLaw   = probeLaw{"fenchel-young", "Fenchel–Young holds"}
)

// destination requires one result, whatever dst held and even if it is x.
func (t *functionTrial[V]) destination(name string, a tangent, compute func(dst, x V)) {
	x, fresh := t.vector(a.input), t.f.Space.New()
	before := t.read(x)
	compute(fresh, x)
	if after := t.read(x); !slices.Equal(after, before) {
		t.fail(argumentLaw, a, "%s changed it to %s", name, shown(after))
	}
	want, dirty := t.read(fresh), t.vector(slices.Repeat([]float64{math.NaN()}, len(before)))
	compute(dirty, x)
	if got := t.read(dirty); !slices.Equal(got, want) {
		t.fail(destinationLaw, a, "%s into NaN gives %s, not %s", name, shown(got), shown(want))
	}
	compute(x, x)
	if got := t.read(x); !slices.Equal(got, want) {
		t.fail(aliasingLaw, a, "%s in place gives %s, not %s", name, shown(got), shown(want))
	}
}

func (t *functionTrial[V]) firmlyNonexpansive(a, b tangent) {
	dp, dx := plusTimes(a.point, -1, b.point), plusTimes(a.input, -1, b.input)
	square, product := floats.Dot(dp, dp), floats.Dot(dp, dx)
	t.atMost(square-product, a.gamma*(a.steepness+b.steepness)*floats.Norm(dx, 2), firmLaw, a,
		"with x′ = %s, ‖p − p′‖² = %v exceeds ⟨p − p′, x − x′⟩ = %v", shown(b.input), square, product)
}

// supports tries the tangent against points nearby: along the step, along the
// point itself, and at random.
func (t *functionTrial[V]) supports(a tangent, scale float64) {
	random := t.near(make([]float64, len(a.point)), scale)
	for _, direction := range [][]float64{plusTimes(a.input, -1, a.point), a.point, random} {
		for _, step := range []float64{0.1, -0.1, 0.005, -0.005} {
			t.liesAbove(a, plusTimes(a.point, step, direction))
		}
	}
}

// liesAbove requires f(z) ≥ f(p) + ⟨v, z − p⟩. For a prox that says that p beats
// z on f + ‖· − x‖²/(2γ), by all that strong convexity promises.
func (t *functionTrial[V]) liesAbove(a tangent, z []float64) {
	stored := t.vector(z)
	value, step := t.f.Value(stored), plusTimes(t.read(stored), -1, a.point)
	if math.IsInf(value, 1) {
		return
	}
	law := proxLaw
	if a.gamma == 0 {
		law = tangentLaw
	}
	line, distance := a.value+floats.Dot(a.slope, step), floats.Norm(step, 2)
	t.atMost(line-value, t.valueSize(a)+math.Abs(value)+distance*a.steepness, law, a,
		"at z = %s, f(z) = %v is below f(p) + ⟨v, z − p⟩ = %v", shown(z), value, line)
}

// valueSize is what the rounding of f(p) is relative to.
func (t *functionTrial[V]) valueSize(a tangent) float64 {
	return 1 + math.Abs(a.value) + a.size*(floats.Norm(a.slope, 2)+t.f.Lipschitz*a.size)
}

func (t *functionTrial[V]) midpointConvex(x, y []float64) {
	middle := plusTimes(x, 0.5, plusTimes(y, -1, x))
	fx, fy, fm := t.f.Value(t.vector(x)), t.f.Value(t.vector(y)), t.f.Value(t.vector(middle))
	size := 1 + floats.Norm(x, 2) + floats.Norm(y, 2)
	allowance := t.tolerance * (math.Abs(fx) + math.Abs(fy) + size*(1+t.f.Lipschitz*size))
	if t.broken == nil && !(fm <= (fx+fy)/2+allowance) {
		t.broken = brokenFunctionLaw(convexLaw, "x = "+abridged(x)+", y = "+abridged(y),
			"f(x) = %v and f(y) = %v, but f is %v halfway", fx, fy, fm)
	}
}

func (t *functionTrial[V]) matchesGradient(a tangent) {
	if t.f.Gradient == nil || a.gamma == 0 {
		return
	}
	b := t.gradientAt(a.point)
	t.atMost(floats.Distance(a.slope, b.slope, 2), a.steepness+b.steepness, gradientLaw, a,
		"v = %s but ∇f(p) = %s", shown(a.slope), shown(b.slope))
}

func (t *functionTrial[V]) matchesCoefficients(a tangent) {
	if t.f.Quadratic == nil {
		return
	}
	law := coefficientsLaw
	c, n := t.f.Quadratic(), len(a.point)
	if c.Hessian == nil || len(c.Linear) != n {
		t.fail(law, a, "they need a Hessian and %d linear terms", n)
		return
	}
	if rows, cols := c.Hessian.Dims(); rows != n || cols != n {
		t.fail(law, a, "the Hessian is %d × %d in dimension %d", rows, cols, n)
		return
	}
	slope := slices.Clone(c.Linear)
	for i := range n {
		for j, pj := range a.point {
			slope[i] += c.Hessian.At(i, j) * pj
		}
	}
	t.atMost(floats.Distance(slope, a.slope, 2), a.steepness+floats.Norm(c.Linear, 2), law, a,
		"v = %s but Pp + q = %s", shown(a.slope), shown(slope))
}

// moduli tests the declared constants on two tangents.
func (t *functionTrial[V]) moduli(a, b tangent) {
	dp, dv := floats.Distance(a.point, b.point, 2), floats.Distance(a.slope, b.slope, 2)
	size, steepness := a.size+b.size, a.steepness+b.steepness
	if l := t.f.Lipschitz; l > 0 {
		t.atMost(dv-l*dp, steepness, lipschitzLaw, a,
			"with p′ = %s, ‖v − v′‖ = %v exceeds %v·‖p − p′‖ = %v", shown(b.point), dv, l, l*dp)
	}
	product, least := floats.Dot(plusTimes(a.point, -1, b.point), plusTimes(a.slope, -1, b.slope)), t.f.Convexity*dp*dp
	t.atMost(least-product, (dp+t.tolerance*size)*steepness+dv*size, convexityLaw, a,
		"with p′ = %s, ⟨v − v′, p − p′⟩ = %v is below %v·‖p − p′‖² = %v", shown(b.point), product, t.f.Convexity, least)
}

// fenchelYoung requires f(p) + f*(w) ≥ ⟨w, p⟩, with equality at w = v.
func (t *functionTrial[V]) fenchelYoung(a tangent) {
	if t.f.Conjugate == nil {
		return
	}
	gap := func(w V) (conjugate, gap, size float64) {
		conjugate = t.f.Conjugate(w)
		size = t.valueSize(a) + math.Abs(conjugate) + a.size*(a.steepness+floats.Norm(t.read(w), 2))
		return conjugate, a.value + conjugate - floats.Dot(t.read(w), a.point), size
	}
	law := equalityLaw
	v := t.vector(a.slope)
	if t.dualProx != nil && math.IsInf(t.f.Conjugate(v), 1) {
		// v is a difference, whose rounding may be far above its own size. The
		// prox of f* gives the same v, inside the domain.
		step := 1 / max(a.gamma, 1/(1+t.f.Lipschitz))
		t.dualProx(v, step, t.vector(plusTimes(a.slope, step, a.point)))
		t.atMost(floats.Distance(t.read(v), a.slope, 2), a.steepness+step*a.size, law, a, "v = %s is outside the domain of f*", shown(a.slope))
	}
	conjugate, excess, size := gap(v)
	t.atMost(math.Abs(excess), size, law, a, "f(p) = %v and f*(v) = %v, whose sum is not ⟨v, p⟩ = %v", a.value, conjugate, floats.Dot(a.slope, a.point))

	for _, w := range [][]float64{plusTimes(a.slope, 0.1, a.point), plusTimes(a.slope, 1, a.slope), t.near(a.slope, 1)} {
		if conjugate, excess, size = gap(t.vector(w)); !math.IsInf(conjugate, 1) {
			t.atMost(-excess, size, inequalityLaw, a, "at w = %s, f(p) = %v and f*(w) = %v sum to less than ⟨w, p⟩ = %v",
				shown(w), a.value, conjugate, floats.Dot(w, a.point))
		}
	}
}
