package laws

import (
	"fmt"

	"gonum.org/v1/gonum/floats"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/fresh"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space"
)

// A region is the convex set on which a part must obey its laws, in coordinates. The
// zero value is the whole space.
type region struct {
	project  func(x []float64) []float64
	contains func(x []float64) bool
}

// newRegion returns the domain as a region of s. nil is the whole space.
func newRegion(s space.Space[vector], domain *convex.Set[vector]) (region, error) {
	if domain == nil {
		return region{}, nil
	}
	err := domain.Check()
	if err == nil {
		err = space.CheckSame(s, domain.Space)
	}
	if err != nil {
		return region{}, fmt.Errorf("the domain: %w", err)
	}
	p := probeSpace{s}
	r := region{
		project:  func(x []float64) []float64 { return p.image(domain.Project, x) },
		contains: func(x []float64) bool { return domain.Contains(p.vector(x)) },
	}
	if z := r.project(make([]float64, s.Dim())); !numeric.Finite(kernel.Norm(z)) {
		return region{}, fmt.Errorf("the domain: its projection of the origin is %s", shown(z))
	}
	return r, nil
}

func (r region) whole() bool { return r.project == nil }

func (r region) holds(x []float64) bool { return r.whole() || r.contains(x) }

// nearest returns the point of r that is nearest to x.
func (r region) nearest(x []float64) []float64 {
	if r.whole() {
		return x
	}
	return r.project(x)
}

// usable returns a point of r near x. A part may be infinite on the boundary of its
// domain, as a logarithm is at 0, so there the point moves a little way inside.
func (r region) usable(l *probeLog, x []float64, finite func(z []float64) bool) []float64 {
	const samples, inwards = 16, 1.0 / 16
	if x = r.nearest(x); r.whole() || finite(x) {
		return x
	}
	center, scale := make([]float64, len(x)), scaleOf(x)
	for range samples {
		step := l.normal(len(x), scale)
		floats.AddScaled(center, 0.5/samples, r.project(fresh.AddScaled(x, 1, step)))
		floats.AddScaled(center, 0.5/samples, r.project(fresh.AddScaled(x, -1, step)))
	}
	return fresh.AddScaled(x, inwards, between(x, center))
}

// advice is what to tell the author of a part that is not finite at a drawn point.
func (r region) advice(call string) string {
	if !r.whole() {
		return ""
	}
	return "; if it is defined only on a set, give that domain to " + call
}
