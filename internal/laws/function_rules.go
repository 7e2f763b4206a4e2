package laws

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/fresh"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/numeric/matrix"
	"github.com/nehpe/nehpe/internal/structure"
)

var (
	domainLaw       = probeLaw{"domain", "the prox is in the domain"}
	finiteLaw       = probeLaw{"finite", "a smooth function is finite"}
	argumentLaw     = probeLaw{"arguments", "the argument is left alone"}
	destinationLaw  = probeLaw{"destination", "the destination is not read"}
	aliasingLaw     = probeLaw{"aliasing", "the destination may be the argument"}
	firmLaw         = probeLaw{"firmly-nonexpansive", "the prox is firmly nonexpansive"}
	proxLaw         = probeLaw{"prox", "the prox beats nearby points"}
	diagonalLaw     = probeLaw{"diagonal-prox", "in each group, DiagonalProx is Prox with that group's step, whatever the others hold"}
	tangentLaw      = probeLaw{"tangent", "the function lies above its tangents"}
	convexLaw       = probeLaw{"convex", "the function is convex"}
	gradientLaw     = probeLaw{"gradient", "the prox is an implicit gradient step"}
	coefficientsLaw = probeLaw{"coefficients", "the coefficients are the function's"}
	lipschitzLaw    = probeLaw{"lipschitz", "the gradient has the declared Lipschitz constant, ‖Δv‖ ≤ Lipschitz·‖Δz‖"}
	convexityLaw    = probeLaw{"convexity", "the function has the declared convexity, Convexity·‖Δz‖² ≤ ⟨Δz, Δv⟩"}
	equalityLaw     = probeLaw{"conjugate", "Fenchel–Young holds with equality"}
	inequalityLaw   = probeLaw{"fenchel-young", "Fenchel–Young holds"}
)

// destination requires one result, whatever dst held and even if it is x.
func (t *functionTrial) destination(name string, a tangent, compute func(dst, x vector)) {
	if !a.finite() {
		return
	}
	x, clean := t.vector(a.input), t.f.Space.New()
	before := t.read(x)
	compute(clean, x)
	if after := t.read(x); !slices.Equal(after, before) {
		t.fail(argumentLaw, a, "%s changed it to %s", name, shown(after))
	}
	want, dirty := t.read(clean), t.vector(slices.Repeat([]float64{math.NaN()}, len(before)))
	compute(dirty, x)
	if got := t.read(dirty); !slices.Equal(got, want) {
		t.fail(destinationLaw, a, "%s into NaN gives %s, not %s", name, shown(got), shown(want))
	}
	compute(x, x)
	if got := t.read(x); !slices.Equal(got, want) {
		t.fail(aliasingLaw, a, "%s in place gives %s, not %s", name, shown(got), shown(want))
	}
}

func (t *functionTrial) firmlyNonexpansive(a, b tangent) {
	dp, dx := fresh.AddScaled(a.point, -1, b.point), fresh.AddScaled(a.input, -1, b.input)
	square, product := floats.Dot(dp, dp), floats.Dot(dp, dx)
	size := a.gamma * (a.steepness + b.steepness)
	t.allows(square-product, size*(kernel.Norm(dx)+t.tolerance*size), firmLaw, a,
		"with x′ = %s, ‖p − p′‖² = %v exceeds ⟨p − p′, x − x′⟩ = %v", shown(b.input), square, product)
}

// matchesDiagonal gives each group its part of one of two points, with a step for each.
func (t *functionTrial) matchesDiagonal(x []float64, step float64) {
	if t.f.DiagonalProx == nil || t.f.Prox == nil {
		return
	}
	a, b, n := t.proxAt(x, step), t.proxAt(t.stored(fresh.Times(-0.5, x)), step/8), len(x)
	if !a.finite() || !b.finite() {
		return
	}
	mixed, want, gamma, coins := a, make([]float64, n), make([]float64, n), numeric.Probe(n)
	mixed.input = make([]float64, n)
	for i := range want {
		group, from := i, &a
		if t.f.Groups != nil {
			group = t.f.Groups[i]
		}
		if (coins[group] > 0) == (step > 1) {
			from = &b
		}
		mixed.input[i], want[i], gamma[i] = from.input[i], from.point[i], from.gamma
	}
	prox := func(dst, x vector) { t.f.DiagonalProx(dst, gamma, x) }
	t.destination("DiagonalProx", mixed, prox)
	got := t.image(prox, mixed.input)
	t.allows(kernel.Norm(between(got, want)), a.size+b.size, diagonalLaw, a,
		"at %s with the steps %s it is %s, not %s", shown(mixed.input), shown(gamma), shown(got), shown(want))
}

// supports tries the tangent against points nearby: along the step, along the
// point itself, and at random.
func (t *functionTrial) supports(a tangent, scale float64) {
	random := t.near(make([]float64, len(a.point)), scale)
	for _, direction := range [][]float64{fresh.AddScaled(a.input, -1, a.point), a.point, random} {
		for _, step := range []float64{0.1, -0.1, 0.005, -0.005} {
			t.liesAbove(a, t.within.nearest(fresh.AddScaled(a.point, step, direction)))
		}
	}
}

// liesAbove requires f(z) ≥ f(p) + ⟨v, z − p⟩. For a prox that says that p beats
// z on f + ‖· − x‖²/(2γ), by all that strong convexity promises.
func (t *functionTrial) liesAbove(a tangent, z []float64) {
	stored := t.vector(z)
	value, step := t.f.Value(stored), fresh.AddScaled(t.read(stored), -1, a.point)
	if math.IsInf(value, 1) || math.IsNaN(value) && !t.within.whole() { // z may be on the domain's boundary
		return
	}
	law := proxLaw
	if a.gamma == 0 {
		law = tangentLaw
	}
	if math.IsNaN(value) && !t.mayOverflow {
		t.require(false, law, "f is NaN at %s%s", shown(z), t.advice)
	}
	line, distance := a.value+floats.Dot(a.slope, step), floats.Norm(step, 2)
	t.allows(line-value, t.valueSize(a)+math.Abs(value)+distance*a.steepness, law, a,
		"at z = %s, f(z) = %v is below f(p) + ⟨v, z − p⟩ = %v", shown(z), value, line)
}

// valueSize is what the rounding of f(p) is relative to.
func (t *functionTrial) valueSize(a tangent) float64 {
	return 1 + math.Abs(a.value) + t.height + a.size*(floats.Norm(a.slope, 2)+t.f.SlopeOffset+t.curvature*a.size)
}

func (t *functionTrial) midpointConvex(x, y []float64) {
	middle := fresh.AddScaled(x, 0.5, fresh.AddScaled(y, -1, x))
	fx, fy, fm := t.f.Value(t.vector(x)), t.f.Value(t.vector(y)), t.f.Value(t.vector(middle))
	size := 1 + kernel.Norm(x) + kernel.Norm(y) + t.f.PointOffset
	size = math.Abs(fx) + math.Abs(fy) + t.height + size*(1+t.f.SlopeOffset+t.curvature*size)
	if math.IsNaN(fx+fy+fm) && !t.mayOverflow {
		t.require(false, convexLaw, "f is %v, %v and %v at x = %s, halfway and at y = %s%s", fx, fm, fy, shown(x), shown(y), t.advice)
	}
	if numeric.Finite(fx+fy) && t.exceeds(fm-(fx+fy)/2, size) {
		t.require(false, convexLaw, "f(x) = %v and f(y) = %v, but f is %v halfway, at x = %s, y = %s", fx, fy, fm, shown(x), shown(y))
	}
}

func (t *functionTrial) matchesGradient(a tangent) {
	if t.f.Gradient == nil || a.gamma == 0 {
		return
	}
	if !t.within.whole() && !numeric.Finite(kernel.Norm(t.image(t.f.Gradient, a.point))) { // on the domain's boundary
		return
	}
	b := t.gradientAt(a.point)
	t.allows(kernel.Norm(between(a.slope, b.slope)), a.steepness+b.steepness, gradientLaw, a,
		"v = %s but ∇f(p) = %s", shown(a.slope), shown(b.slope))
}

func (t *functionTrial) matchesCoefficients(a tangent) {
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
	hessian, err := matrix.From(c.Hessian)
	if err != nil {
		t.fail(law, a, "%v", err)
		return
	}
	slope := fresh.AddScaled(fresh.Image(hessian.Mul, a.point), 1, c.Linear)
	t.allows(kernel.Norm(between(slope, a.slope)), a.steepness+floats.Norm(c.Linear, 2), law, a,
		"v = %s but Pp + q = %s", shown(a.slope), shown(slope))
}

// moduli tests the declared constants on two tangents.
func (t *functionTrial) moduli(a, b tangent) {
	rounded := func(a tangent) Pair { return Pair{a.point, a.slope, t.tolerance * a.size, t.tolerance * a.steepness} }
	broken := Compare(structure.Moduli{Lipschitz: t.f.Lipschitz, Monotonicity: t.f.Convexity}, 0, rounded(a), rounded(b))
	if broken == nil {
		return
	}
	law := convexityLaw
	if broken.Law == steepnessLaw.name {
		law = lipschitzLaw
	}
	t.require(false, law, "%s", broken.Detail)
}

// fenchelYoung requires f(p) + f*(w) ≥ ⟨w, p⟩, with equality at w = v.
func (t *functionTrial) fenchelYoung(a tangent) {
	if t.f.Conjugate == nil {
		return
	}
	gap := func(w vector) (conjugate, gap, size float64) {
		conjugate = t.f.Conjugate(w)
		size = t.valueSize(a) + math.Abs(conjugate) + a.size*(a.steepness+floats.Norm(t.read(w), 2))
		return conjugate, a.value + conjugate - floats.Dot(t.read(w), a.point), size
	}
	law := equalityLaw
	v := t.vector(a.slope)
	if t.dualProx != nil && math.IsInf(t.f.Conjugate(v), 1) && !t.mayOverflow {
		// v is a difference, whose rounding may be far above its own size. The
		// prox of f* gives the same v, inside the domain.
		step := 1 / max(a.gamma, 1/(1+t.f.Lipschitz))
		t.dualProx(v, step, t.vector(fresh.AddScaled(a.slope, step, a.point)))
		t.allows(kernel.Norm(between(t.read(v), a.slope)), a.steepness+step*a.size, law, a, "v = %s is outside the domain of f*", shown(a.slope))
	}
	conjugate, excess, size := gap(v)
	if excess > t.tolerance*size {
		// An f* as steep as an exponential magnifies the rounding of v beyond any allowance.
		if _, less, size := gap(t.vector(Shrunk(a.slope, t.tolerance*a.steepness))); math.Abs(less) <= 2*t.tolerance*size {
			excess = 0
		}
	}
	t.allows(math.Abs(excess), size, law, a, "f(p) = %v and f*(v) = %v, whose sum is not ⟨v, p⟩ = %v", a.value, conjugate, floats.Dot(a.slope, a.point))

	for _, w := range [][]float64{fresh.AddScaled(a.slope, 0.1, a.point), fresh.AddScaled(a.slope, 1, a.slope), t.near(a.slope, 1)} {
		if conjugate, excess, size = gap(t.vector(w)); !math.IsInf(conjugate, 1) {
			t.allows(-excess, size, inequalityLaw, a, "at w = %s, f(p) = %v and f*(w) = %v sum to less than ⟨w, p⟩ = %v",
				shown(w), a.value, conjugate, floats.Dot(w, a.point))
		}
	}
}
