package instances

import (
	"cmp"
	"math"
	"slices"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/coordinates"
	"github.com/nehpe/nehpe/internal/numeric/fresh"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/structure"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/bregman"
)

// A MirrorResolvent is the backward step on a term A in a geometry w, which is (∇w + λA)⁻¹.
type MirrorResolvent[V any] struct {
	space  space.Space[V]
	plain  Resolvent[V]         // for a Euclidean w
	mirror func(dst, from, v V) // for any other
	// A is the normal cone of the geometry's set, plus constant.
	constant, score V
}

// NewMirrorResolvent returns the backward step on a term on s, which may be absent. If the geometry
// is absent or Euclidean, any term with a resolvent serves. Otherwise the term must be the normal
// cone of the geometry's set plus a constant, as a tilted indicator is; its resolvent shows that,
// and gives the constant. For any other term the error wraps [ErrNotApplicable].
//
// For the multiplier of an [operator.Composite], the term is the [operator.Inverse] of Outer.
func NewMirrorResolvent[V any](s space.Space[V], g bregman.Geometry[V], term operator.Operator[V]) (j MirrorResolvent[V], err error) {
	if j.plain, err = NewResolvent(s, term); err != nil {
		return j, err
	}
	if j.space = s; g.Space == nil {
		return j, nil
	}
	if err := cmp.Or(g.Check(), space.CheckSame(s, g.Space)); err != nil {
		return j, err
	}
	if g.Quadratic && g.Contains == nil && hasEuclideanNorm(g) {
		return j, nil
	}
	if g.MirrorStep == nil {
		return j, inapplicable("the geometry has no MirrorStep")
	}
	j.mirror, j.constant, j.score = g.MirrorStep, s.New(), s.New()
	if g.Center != nil {
		g.Center(j.score)
	}
	view := &structure.View[V]{Space: s}
	cone := shiftedCone{
		geometry: structure.GeometryOf(g.Completed()), center: coordinates.Of(s, j.score), roundoff: s.Roundoff(),
		resolve: func(gamma float64, v []float64) []float64 {
			x := structure.Load(view, 0, v)
			j.plain.Apply(x, gamma, x, nil)
			return coordinates.Of(s, x)
		},
	}
	constant, gamma := cone.constant()
	if !cone.fits(constant, gamma) {
		return j, inapplicable("the term is not the normal cone of the geometry's set, nor that plus a constant")
	}
	s.SetCoordinates(j.constant, constant)
	return j, nil
}

// Step sets dst to the x with 0 ∈ λ(direction + A(x)) + ∇w(x) − ∇w(from). dst may be direction, and
// must not be from.
func (j MirrorResolvent[V]) Step(dst V, lambda float64, direction, from V) {
	if j.mirror == nil {
		j.space.Combine(dst, 1, from, -lambda, direction)
		j.plain.Apply(dst, lambda, dst, nil)
		return
	}
	j.space.Combine(j.score, lambda, direction, lambda, j.constant)
	j.mirror(dst, from, j.score)
}

// hasEuclideanNorm tries at one vector whether the seminorm of g is the norm of its space.
func hasEuclideanNorm[V any](g bregman.Geometry[V]) bool {
	return math.Abs(g.Norm(probe(g.Space))-1) <= clearOfRounding*g.Space.Roundoff()
}

// A shiftedCone is a term that should be N + c, for the normal cone N of a geometry's set Z. Its
// resolvent is then v ↦ P(v − γc), with P the projection on Z.
type shiftedCone struct {
	geometry structure.Geometry
	center   []float64
	roundoff float64
	resolve  func(gamma float64, v []float64) []float64
}

// step returns the mirror step from the center.
func (t shiftedCone) step(v []float64) []float64 {
	return fresh.Image(func(dst, v []float64) { t.geometry.MirrorStep(dst, t.center, v) }, v)
}

// constant returns c, less a part that is normal to all of Z. The resolvent moves an inner point by
// −γc until it meets the boundary, and the longest such move gives c with the least rounding. It
// also returns a γ well beyond that, at which a term of another kind would show.
func (t shiftedCone) constant() (c []float64, gamma float64) {
	const growth, roundings, aside = 4, 16, 1.0 / 8
	n := len(t.center)
	v := numeric.Probe(n)
	inner := t.step(fresh.Times(aside/kernel.MaxAbs(v), v)) // a symmetry could hold the center still
	size, longest := cmp.Or(kernel.MaxAbs(inner), 1), math.Exp2(math.Round(-2.5*math.Log2(t.roundoff)))
	noise := (roundings*t.roundoff + float64(n)*0x1p-53) * size
	move := func(gamma float64) []float64 { return fresh.Minus(inner, t.resolve(gamma, inner)) }
	gamma = 1 / longest
	for c = move(gamma); gamma < longest && kernel.MaxAbs(c) < size; gamma *= growth {
		next := move(growth * gamma)
		if !(kernel.MaxAbs(fresh.AddScaled(next, -growth, c)) <= growth*noise) {
			break
		}
		c = next
	}
	if kernel.MaxAbs(c) <= noise { // only the set is left to try, and a long γ could round that away
		return make([]float64, n), 1 / longest
	}
	return fresh.Times(1/gamma, c), gamma * math.Pow(t.roundoff, -1.0/8)
}

// fits tries at a few points whether the term is N + c.
func (t shiftedCone) fits(c []float64, gamma float64) bool {
	const probes, inward = 2, 1.0 / 64
	g, n, size := &t.geometry, len(t.center), cmp.Or(kernel.MaxAbs(t.center), 1)
	slope := func(z []float64) []float64 {
		return fresh.Image(func(dst, z []float64) { g.Gradient(dst, t.center, z) }, z)
	}
	resolve := func(v []float64) []float64 { return t.resolve(gamma, fresh.AddScaled(v, gamma, c)) } // P, if it fits
	same := func(x, y []float64) bool {
		return kernel.MaxAbs(fresh.Minus(x, y)) <= math.Sqrt(t.roundoff)*(size+kernel.MaxAbs(y))
	}
	for v := range slices.Chunk(numeric.Probe(probes*n), max(n, 1)) {
		for _, length := range [...]float64{1, -1, 8, -8} {
			v := fresh.Times(length/kernel.MaxAbs(v), v)
			// The normal that a mirror step leaves, plus c, is in the term there.
			z := t.step(v)
			normal := fresh.Times(-size/math.Abs(length), fresh.AddScaled(v, 1, slope(z)))
			if !same(resolve(fresh.Plus(z, normal)), z) {
				return false
			}
			// The term has no points outside Z: a mirror step reaches them, or nearly.
			z = fresh.AddScaled(fresh.Times(inward, t.center), 1-inward, resolve(fresh.AddScaled(t.center, size, v)))
			if !same(t.step(fresh.Times(-1, slope(z))), z) {
				return false
			}
		}
	}
	return true
}
