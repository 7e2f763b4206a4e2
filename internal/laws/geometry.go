package laws

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/nehpe/nehpe/space/bregman"
)

// ErrNoPoints is the error for a geometry from whose set Z no point can be drawn.
var ErrNoPoints = errors.New("the geometry has a Contains but no MirrorStep, so no point of its set can be drawn")

// Geometry tests (6)–(12) with the declared m and M, the seminorm and its dual,
// the mirror step and Measure, on the given number of triples of points.
func Geometry[V any](g bregman.Geometry[V], seed uint64, triples int) error {
	if err := g.Check(); err != nil {
		return err
	}
	if g.Contains != nil && g.MirrorStep == nil {
		return ErrNoPoints
	}
	p := probeGeometry[V]{
		probeLog: newProbeLog(seed, g.Space.Roundoff(), g.Space.Dim()),
		s:        probeSpace[V]{g.Space}, g: g.Completed(), center: g.Space.New(),
	}
	if g.Center != nil {
		g.Center(p.center)
	}
	p.require(p.contains(p.center), probeLaw{"center", "the Center, or else the origin, is in Z"}, "it is %s", abridged(p.s.read(p.center)))
	for i := 0; i < triples && p.broken == nil; i++ {
		scale := probeScales[i%len(probeScales)]
		a, b, c := p.point(scale), p.point(scale), p.point(scale)
		if i%3 == 2 { // m and M are met between near points
			g.Space.Combine(b, 0.99, a, 0.01, b)
		}
		if p.broken == nil {
			p.identities(a, b, c)
			p.regularity(a, b, c)
			p.mirrorStep(a, c, scale)
			p.measure(a, b, c)
		}
	}
	return p.err()
}

type probeGeometry[V any] struct {
	*probeLog
	s      probeSpace[V]
	g      bregman.Geometry[V]
	center V
}

var probeMirror = probeLaw{"mirror-step", "the mirror step p is in Z, and ⟨v + ∇w(p) − ∇w(from), p − z⟩ ≤ 0 for every z in Z"}

func (p probeGeometry[V]) contains(z V) bool { return p.g.Contains == nil || p.g.Contains(z) }

// point draws from Z. Steps much longer than 10 would take an entropy to its
// floor, where it is the geometry of a slightly smaller set.
func (p probeGeometry[V]) point(scale float64) V {
	if p.g.MirrorStep == nil {
		return p.s.vector(p.normal(p.s.Dim(), scale))
	}
	return p.step(p.center, p.normal(p.s.Dim(), min(scale, 10)))
}

func (p probeGeometry[V]) step(from V, v []float64) V {
	z := p.s.vector(probeCall(p.probeLog, p.s, p.s, func(dst, v V) { p.g.MirrorStep(dst, from, v) }, v))
	if !p.contains(z) {
		p.require(false, probeMirror, "from %s along %s it gives %s, outside Z", abridged(p.s.read(from)), abridged(v), abridged(p.s.read(z)))
	}
	return z
}

func (p probeGeometry[V]) gradient(from, to V) []float64 {
	return probeCall(p.probeLog, p.s, p.s, func(dst, to V) { p.g.Gradient(dst, from, to) }, p.s.read(to))
}

func (p probeGeometry[V]) between(from, to V) []float64 {
	return plusTimes(p.s.read(to), -1, p.s.read(from))
}

func (p probeGeometry[V]) site(points ...V) (site probeSite, size float64) {
	for _, z := range points {
		site, size = append(site, p.s.read(z)), size+p.g.Size(z)
	}
	return site, size
}

func (p probeGeometry[V]) identities(a, b, c V) {
	site, size := p.site(a, b, c)
	ab, bc, ac := p.gradient(a, b), p.gradient(b, c), p.gradient(a, c)
	steep := probeNorm(ab) + probeNorm(bc)
	if !p.g.Quadratic { // a logarithm has an absolute error, however small it is
		steep += size * math.Sqrt(float64(len(ab)))
	}
	p.same(plusTimes(ab, 1, bc), ac, steep, probeLaw{"gradient", "(6): ∇(dw)_a(b) + ∇(dw)_b(c) = ∇(dw)_a(c)"}, site)
	step, far := p.between(b, c), p.g.Distance(a, c)
	p.equal(far, p.g.Distance(a, b)+floats.Dot(ab, step)+p.g.Distance(b, c), size*size+far+steep*(probeNorm(site[1])+probeNorm(site[2])),
		probeLaw{"three-points", "(7): (dw)_a(c) = (dw)_a(b) + ⟨∇(dw)_a(b), c − b⟩ + (dw)_b(c)"}, site)

	x, y := p.between(a, b), step
	normX, normY := p.norm(x), p.norm(y)
	seminorm := probeLaw{"seminorm", "‖−2x‖ = 2‖x‖ and ‖x + y‖ ≤ ‖x‖ + ‖y‖"}
	p.equal(p.norm(probeScaled(-2, x)), 2*normX, normX, seminorm, probeSite{x})
	ofSum, sum := p.norm(plusTimes(x, 1, y)), normX+normY
	p.atMost(ofSum*ofSum, sum*sum, size*size/p.g.Convexity, seminorm, probeSite{x, y})
	if p.g.Quadratic {
		p.equal(2*p.g.Distance(a, b), normX*normX, size*size, probeLaw{"quadratic", "2(dw)_a(b) = ‖b − a‖² if Quadratic"}, site)
	}
}

func (p probeGeometry[V]) norm(x []float64) float64 { return p.g.Norm(p.s.vector(x)) }

func (p probeGeometry[V]) regularity(a, b, c V) {
	site, size := p.site(a, b, c)
	m, bigM := p.g.Convexity, p.g.Smoothness
	length, distance := p.norm(p.between(a, b)), p.g.Distance(a, b)
	size *= size
	p.atMost(m/2*length*length, distance, size, probeLaw{"convexity", "(8): m‖b − a‖²/2 ≤ (dw)_a(b)"}, site)

	dual := length // Proposition A.1(a)
	if !p.g.Quadratic {
		gradient, x := p.gradient(a, b), p.between(b, c)
		dual = p.g.DualNorm(p.s.vector(gradient))
		bound := dual * p.norm(x)
		p.atMost(floats.Dot(gradient, x), bound, bound, probeLaw{"dual-norm", "⟨v, x⟩ ≤ ‖v‖*·‖x‖"}, probeSite{gradient, x})
	}
	if math.IsInf(bigM, 1) {
		return
	}
	ratio, t := bigM/m, math.Exp(p.random.NormFloat64())
	smoothness := func(statement string) probeLaw { return probeLaw{"smoothness", statement} }
	p.atMost(dual*dual, bigM*bigM*length*length, bigM*ratio*size, smoothness("(9), squared: ‖∇w(b) − ∇w(a)‖* ≤ M‖b − a‖"), site)
	p.atMost(distance, bigM/2*length*length, ratio*size, smoothness("(10): (dw)_a(b) ≤ M‖b − a‖²/2"), site)
	p.atMost(distance/(1+1/t), ratio*(p.g.Distance(a, c)+t*p.g.Distance(c, b)), ratio*size,
		smoothness("(11): (dw)_a(b)/(1 + 1/t) ≤ (M/m)[(dw)_a(c) + t(dw)_c(b)]"), site)
	p.atMost(dual*dual, 2*bigM*ratio*distance, bigM*ratio*size, smoothness("(12), squared: ‖∇(dw)_a(b)‖* ≤ M√(2(dw)_a(b)/m)"), site)
}

// mirrorStep tests the optimality of a step, against a far point and near ones.
func (p probeGeometry[V]) mirrorStep(from, far V, scale float64) {
	if p.g.MirrorStep == nil {
		return
	}
	scale = min(scale, 10)
	v := p.s.stored(p.normal(p.s.Dim(), scale))
	z := p.step(from, v)
	pull := p.gradient(from, z)
	for _, other := range []V{far, from, p.step(z, p.normal(len(v), scale)), p.step(z, plusTimes(v, 1, pull))} {
		site, size := p.site(from, z, other)
		size = size*size + (probeNorm(v)+probeNorm(pull))*(probeNorm(site[1])+probeNorm(site[2])+probeNorm(v))
		p.atMost(floats.Dot(plusTimes(v, 1, pull), p.between(other, z)), 0, size, probeMirror, append(site, v))
	}
}

// measure compares the shortcut that the engine takes with the definitions.
func (p probeGeometry[V]) measure(point, trial, next V) {
	site, size := p.site(point, trial, next)
	plain := p.g
	plain.Measure = nil
	move := bregman.Move[V]{Anchor: p.center, Point: point, Trial: trial, Next: next, Lambda: 0.5, Mu: 0.75}
	got, want := p.g.Measure(&move), plain.Completed().Measure(&move)
	law := probeLaw{"measure", "Measure gives the distances and the norms that the other fields define"}
	size = math.Pow(size+p.g.Size(p.center)+want.Regularized+want.Residual, 2)
	p.equal(got.Before, want.Before, size+want.Before, law, site)
	p.equal(got.After, want.After, size+want.After, law, site)
	p.equal(got.Regularized*got.Regularized, want.Regularized*want.Regularized, size, law, site)
	p.equal(got.Residual*got.Residual, want.Residual*want.Residual, size, law, site)
}
