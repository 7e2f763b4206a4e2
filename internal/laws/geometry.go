package laws

import (
	"errors"
	"fmt"

	"github.com/nehpe/nehpe/internal/numeric/fresh"
	"github.com/nehpe/nehpe/internal/structure"
	"github.com/nehpe/nehpe/space/bregman"
)

// ErrNoPoints is the error for a geometry from whose set Z no point can be drawn.
var ErrNoPoints = errors.New("the geometry has a Contains but no MirrorStep, so no point of its set can be drawn")

// Geometry tests (6)–(12) with the declared m and M, the seminorm and its dual,
// the mirror step and Measure, on the given number of triples of points.
func Geometry(g bregman.Geometry[vector], seed uint64, triples int) error {
	if err := g.Check(); err != nil {
		return err
	}
	if g.Contains != nil && g.MirrorStep == nil {
		return ErrNoPoints
	}
	s, p := probeSpace{g.Space}, newGeometryTrial(g, seed)
	for i := 0; i < triples && p.broken == nil; i++ {
		scale := probeScales[i%len(probeScales)]
		a, b, c := s.stored(p.point(scale)), s.stored(p.point(scale)), s.stored(p.point(scale))
		if i%3 == 2 { // m and M are met between near points
			b = s.stored(fresh.AddScaled(fresh.Times(0.99, a), 0.01, b))
		}
		p.try(a, b, c, s.stored(p.normal(len(a), min(scale, longestMirrorStep))))
	}
	return p.err()
}

// GeometryCorners tests the laws of [Geometry] at ties and at equal points, and a
// quadratic geometry at extreme sizes too. g must have passed Geometry.
func GeometryCorners(g bregman.Geometry[vector], seed uint64) error {
	s, p := probeSpace{g.Space}, newGeometryTrial(g, seed)
	p.g.Size = p.g.RoundingSize()
	p.eachCorner(s.Dim(), func(x []float64, scale float64) {
		if !g.Quadratic && (scale > longestMirrorStep || scale < 1.0/largestOrdinary) {
			return // nothing says how the rounding of its formulas grows
		}
		a, v := s.stored(x), s.stored(x)
		if g.Contains != nil {
			a = p.step(p.anchor, v)
		}
		b, c := s.stored(p.point(scale)), s.stored(p.point(scale))
		p.try(a, b, c, v)
		p.try(b, a, a, v)
		p.try(a, a, c, v)
	})
	return p.err()
}

// GeometryAt tests the laws of [Geometry] at three points of Z.
func GeometryAt(g bregman.Geometry[vector], a, b, c vector) error {
	if err := g.Check(); err != nil {
		return err
	}
	s, names := probeSpace{g.Space}, []string{"a", "b", "c"}
	if err := checkPoints(g.Space, names, a, b, c); err != nil {
		return err
	}
	for i, z := range []vector{a, b, c} {
		if g.Contains != nil && !g.Contains(z) {
			return fmt.Errorf("the argument %s, %s, is not in the geometry's set", names[i], shown(s.read(z)))
		}
	}
	p, x, y, z := newGeometryTrial(g, 0), s.read(a), s.read(b), s.read(c)
	p.g.Size = p.g.RoundingSize()
	p.setRange(scaleOf(x, y, z), false)
	p.try(x, y, z, p.gradient(y, x))
	return p.err()
}

// longestMirrorStep bounds a drawn step. Much longer ones would take an entropy to
// its floor, where it is the geometry of a slightly smaller set.
const longestMirrorStep = 10

// point draws from Z.
func (p geometryTrial) point(scale float64) []float64 {
	if p.g.MirrorStep == nil {
		return p.normal(len(p.anchor), scale)
	}
	return p.step(p.anchor, p.normal(len(p.anchor), min(scale, longestMirrorStep)))
}

// newGeometryTrial puts g in coordinates, and holds it to the conventions on dst.
func newGeometryTrial(g bregman.Geometry[vector], seed uint64) geometryTrial {
	s, l, center := probeSpace{g.Space}, newProbeLog(seed, g.Space.Roundoff(), g.Space.Dim()), g.Space.New()
	g = g.Completed()
	mapping := func(f func(dst, from, x vector)) func(dst, from, x []float64) {
		return func(dst, from, x []float64) {
			copy(dst, probeCall(l, s, s, func(dst, x vector) { f(dst, s.vector(from), x) }, x))
		}
	}
	flat := CoordinateGeometry(structure.GeometryOf(g))
	flat.Gradient = mapping(g.Gradient)
	if g.MirrorStep != nil {
		flat.MirrorStep = mapping(g.MirrorStep)
	}
	if g.Center != nil {
		g.Center(center)
	}
	if g.Contains != nil {
		l.require(g.Contains(center), probeLaw{"center", "the Center, or else the origin, is in Z"}, "it is %s", shown(s.read(center)))
	}
	return geometryTrial{probeLog: l, g: flat, anchor: s.read(center)}
}
