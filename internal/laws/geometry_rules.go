package laws

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/fresh"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/structure"
)

// A CoordinateGeometry is a geometry on coordinates, with its laws.
type CoordinateGeometry structure.Geometry

// At tests g on three points of Z, and on the mirror step from a along v, to the
// given relative tolerance. Terms that are not finite break no law. It needs a Size.
func (g CoordinateGeometry) At(roundoff, tolerance float64, a, b, c, v []float64) error {
	l := &probeLog{random: rand.New(rand.NewPCG(0, 1)), roundoff: roundoff, tolerance: tolerance, mayOverflow: true}
	geometryTrial{probeLog: l, g: g, anchor: b}.try(a, b, c, v)
	return l.err()
}

// RoundingSize returns a Size for g that holds at every point. A degenerate seminorm
// may vanish at a point whose rounding it sees, so it is also taken with random signs.
func (g CoordinateGeometry) RoundingSize() func(z []float64) float64 {
	return func(z []float64) float64 {
		signed := numeric.Probe(len(z))
		floats.Mul(signed, z)
		switch rough := g.Norm(signed); {
		case g.Size != nil:
			return g.Size(z) + math.Sqrt(g.Convexity)*rough
		case numeric.Finite(g.Smoothness):
			return math.Sqrt(g.Smoothness) * (g.Norm(z) + rough)
		default:
			return math.Sqrt(g.Convexity) * (g.Norm(z) + rough)
		}
	}
}

// A geometryTrial holds a geometry to its laws. The anchor is a point of Z.
type geometryTrial struct {
	*probeLog
	g      CoordinateGeometry
	anchor []float64
}

var mirrorLaw = probeLaw{"mirror-step", "the mirror step p is in Z, and ⟨v + ∇w(p) − ∇w(from), p − z⟩ ≤ 0 for every z in Z"}

func (p geometryTrial) try(a, b, c, v []float64) {
	if p.broken != nil {
		return
	}
	p.identities(a, b, c)
	p.regularity(a, b, c)
	if p.g.MirrorStep != nil {
		p.mirrorStep(a, c, v)
	}
	if p.g.Measure != nil {
		p.measure(a, b, c)
	}
}

func (p geometryTrial) step(from, v []float64) []float64 {
	z := make([]float64, len(v))
	p.g.MirrorStep(z, from, v)
	if p.g.Contains != nil && !p.mayOverflow && !p.g.Contains(z) {
		p.require(false, mirrorLaw, "from %s along %s it gives %s, outside Z", shown(from), shown(v), shown(z))
	}
	return z
}

func (p geometryTrial) gradient(from, to []float64) []float64 {
	v := make([]float64, len(to))
	p.g.Gradient(v, from, to)
	return v
}

func between(from, to []float64) []float64 { return fresh.AddScaled(to, -1, from) }

func (p geometryTrial) site(points ...[]float64) (site probeSite, size float64) {
	for _, z := range points {
		size += p.g.Size(z)
	}
	return points, size
}

// stiffest returns the largest Stiffness of n coordinates, or 1 if that is more. A size is in the
// norm that it weights, so a gradient's error is up to its root times larger.
func (p geometryTrial) stiffest(n int) float64 {
	h := make([]float64, n, n+1)
	if p.g.Stiffness != nil {
		p.g.Stiffness(h)
	}
	if largest := slices.Max(append(h, 1)); numeric.Finite(largest) {
		return largest
	}
	return 1
}

func (p geometryTrial) identities(a, b, c []float64) {
	site, size := p.site(a, b, c)
	ab, bc, ac := p.gradient(a, b), p.gradient(b, c), p.gradient(a, c)
	steep := kernel.Norm(ab) + kernel.Norm(bc)
	if p.g.Quadratic { // Az may cancel, but ‖A‖·‖z‖ is at least size²/‖z‖
		steep += size * (size / max(kernel.Norm(a)+kernel.Norm(b)+kernel.Norm(c), Underflow))
	} else { // a logarithm has an absolute error, however small it is
		steep += size * math.Sqrt(float64(len(ab))*p.stiffest(len(ab)))
	}
	p.same(fresh.AddScaled(ab, 1, bc), ac, steep, probeLaw{"gradient", "(6): ∇(dw)_a(b) + ∇(dw)_b(c) = ∇(dw)_a(c)"}, site)
	x, y, far := between(a, b), between(b, c), p.g.Distance(a, c)
	p.equal(far, p.g.Distance(a, b)+floats.Dot(ab, y)+p.g.Distance(b, c), size*size+far+steep*(kernel.Norm(b)+kernel.Norm(c)),
		probeLaw{"three-points", "(7): (dw)_a(c) = (dw)_a(b) + ⟨∇(dw)_a(b), c − b⟩ + (dw)_b(c)"}, site)

	normX, normY := p.g.Norm(x), p.g.Norm(y)
	seminorm := probeLaw{"seminorm", "‖−2x‖ = 2‖x‖ and ‖x + y‖ ≤ ‖x‖ + ‖y‖"}
	p.equal(p.g.Norm(fresh.Times(-2, x)), 2*normX, normX, seminorm, probeSite{x})
	ofSum, sum := p.g.Norm(fresh.AddScaled(x, 1, y)), normX+normY
	p.atMost(ofSum*ofSum, sum*sum, size*size/p.g.Convexity+sum*sum, seminorm, probeSite{x, y})
	if p.g.Quadratic {
		p.equal(2*p.g.Distance(a, b), normX*normX, size*size, probeLaw{"quadratic", "2(dw)_a(b) = ‖b − a‖² if Quadratic"}, site)
	}
}

func (p geometryTrial) regularity(a, b, c []float64) {
	site, size := p.site(a, b, c)
	m, bigM := p.g.Convexity, p.g.Smoothness
	length, distance := p.g.Norm(between(a, b)), p.g.Distance(a, b)
	size *= size
	p.atMost(m/2*length*length, distance, size, probeLaw{"convexity", "(8), with m the Convexity: m‖b − a‖²/2 ≤ (dw)_a(b)"}, site)

	dual := length // Proposition A.1(a)
	if !p.g.Quadratic {
		gradient, x := p.gradient(a, b), between(b, c)
		dual = p.g.DualNorm(gradient)
		bound := dual * p.g.Norm(x)
		p.atMost(floats.Dot(gradient, x), bound, bound, probeLaw{"dual-norm", "⟨v, x⟩ ≤ ‖v‖*·‖x‖"}, probeSite{gradient, x})
	}
	if math.IsInf(bigM, 1) {
		return
	}
	ratio, t := bigM/m, math.Exp(p.random.NormFloat64())
	smoothness := func(label, statement string) probeLaw {
		return probeLaw{"smoothness", label + ", with M the Smoothness: " + statement}
	}
	p.atMost(dual*dual, bigM*length*bigM*length, bigM*size*ratio, smoothness("(9), squared", "‖∇w(b) − ∇w(a)‖* ≤ M‖b − a‖"), site)
	p.atMost(distance, bigM/2*length*length, ratio*size, smoothness("(10)", "(dw)_a(b) ≤ M‖b − a‖²/2"), site)
	p.atMost(distance/(1+1/t), ratio*(p.g.Distance(a, c)+t*p.g.Distance(c, b)), ratio*size,
		smoothness("(11)", "(dw)_a(b)/(1 + 1/t) ≤ (M/m)[(dw)_a(c) + t(dw)_c(b)]"), site)
	p.atMost(dual*dual, 2*bigM*distance*ratio, bigM*size*ratio, smoothness("(12), squared", "‖∇(dw)_a(b)‖* ≤ M√(2(dw)_a(b)/m)"), site)
}

// mirrorStep tests the optimality of a step, against a far point and near ones.
func (p geometryTrial) mirrorStep(from, far, v []float64) {
	z := p.step(from, v)
	pull := p.gradient(from, z)
	aside := p.normal(len(v), kernel.Norm(v)/math.Sqrt(float64(len(v))))
	for _, other := range [][]float64{far, from, p.step(z, aside), p.step(z, fresh.Times(-0.1, aside)), p.step(z, fresh.AddScaled(v, 1, pull))} {
		site, size := p.site(from, z, other)
		size = size*size + (kernel.Norm(v)+kernel.Norm(pull))*(kernel.Norm(z)+kernel.Norm(other)+kernel.Norm(v))
		p.atMost(floats.Dot(fresh.AddScaled(v, 1, pull), between(other, z)), 0, size, mirrorLaw, append(site, v))
	}
}

// measure compares the shortcut that the engine takes with the definitions.
func (p geometryTrial) measure(point, trial, next []float64) {
	const lambda, mu = 0.5, 0.75
	change, norm := p.gradient, p.g.DualNorm
	if p.g.Quadratic { // Proposition A.1(a)
		change, norm = between, p.g.Norm
	}
	r := fresh.Times(1/lambda, change(next, point))
	before, after := p.g.Distance(point, trial), p.g.Distance(next, trial)
	regularized, residual := norm(r), norm(fresh.AddScaled(r, -mu, change(p.anchor, trial)))

	got := p.g.Measure(p.anchor, point, trial, next, lambda, mu)
	law := probeLaw{"measure", "Measure gives the distances and the norms that the other fields define"}
	site, size := p.site(point, trial, next)
	size += p.g.Size(p.anchor) + regularized + residual
	size *= size
	p.equal(got.Before, before, size+before, law, site)
	p.equal(got.After, after, size+after, law, site)
	p.equal(got.Regularized*got.Regularized, regularized*regularized, size, law, site)
	p.equal(got.Residual*got.Residual, residual*residual, size, law, site)
}
