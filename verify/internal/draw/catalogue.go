package draw

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space/bregman"
	"github.com/nehpe/nehpe/space/linear"
)

// These are the entries of the catalogue that choose their own space, put on the
// drawer's. With Single they are the float32 entries, whose domains are widened by
// the rounding of float32.

func (d Drawer) huberLoss(n int, width float64) (f convex.Function[vector]) {
	if d.Single {
		f = d.widened(must(convex.Huber[float32](n, width)))
	} else {
		f = d.placed(must(convex.Huber[float64](n, width)))
	}
	f.Hessian = d.clampSlopes(nil, slices.Repeat(vector{1}, n), nil, width)
	return f
}

func (d Drawer) sumOfMagnitudes(n int, weight float64) convex.Function[vector] {
	if d.Single {
		return d.widened(must(convex.Norm1[float32](n, weight)))
	}
	return d.placed(must(convex.Norm1[float64](n, weight)))
}

func (d Drawer) boxIndicator(lower, upper vector) convex.Function[vector] {
	if n := len(lower); d.Single {
		return d.widened(convex.Indicator(must(convex.Box(make(singles, n).load(lower), make(singles, n).load(upper)))))
	}
	return d.placed(convex.Indicator(must(convex.Box(lower, upper))))
}

func (d Drawer) simplexIndicator(n int) convex.Function[vector] {
	if d.Single {
		return d.widened(convex.Indicator(must(convex.Simplex[float32](n, 1))))
	}
	return d.placed(convex.Indicator(must(convex.Simplex[float64](n, 1))))
}

// entropy is shifted by δ, or plain if that is 0.
func (d Drawer) entropy(n int, delta float64) (g bregman.Geometry[vector]) {
	switch {
	case d.Single && delta == 0:
		g = widenedGeometry(must(bregman.Entropy[float32](n)))
	case d.Single:
		g = widenedGeometry(must(bregman.ShiftedEntropy[float32](n, delta)))
	case delta == 0:
		g = must(bregman.Entropy[float64](n))
	default:
		g = must(bregman.ShiftedEntropy[float64](n, delta))
	}
	g.Space = d.space(n)
	return g
}

func (d Drawer) placed(f convex.Function[vector]) convex.Function[vector] {
	f.Space = d.space(f.Space.Dim())
	return f
}

// clampSlopes returns the derivative of z ↦ c·clamp(z − center, ±width), coordinate by
// coordinate, added to m. A nil m or center is 0.
func (d Drawer) clampSlopes(m *mat.Dense, c, center vector, width float64) func(z vector) linear.Map[vector, vector] {
	return func(z vector) linear.Map[vector, vector] {
		slopes := mat.NewDense(len(z), len(z), nil)
		if m != nil {
			slopes.Copy(m)
		}
		for i, x := range z {
			if center != nil {
				x -= center[i]
			}
			if math.Abs(x) <= width {
				slopes.Set(i, i, slopes.At(i, i)+c[i])
			}
		}
		return d.asMap(slopes)
	}
}

// singles is scratch space for an argument or a result in float32.
type singles []float32

func (s singles) load(x vector) []float32 {
	for i, c := range x {
		s[i] = float32(c)
	}
	return s
}

func (s singles) unload(dst vector) {
	for i, c := range s {
		dst[i] = float64(c)
	}
}

func reading[R any](f func([]float32) R, scratch singles) func(vector) R {
	if f == nil {
		return nil
	}
	return func(x vector) R { return f(scratch.load(x)) }
}

func (d Drawer) widened(f convex.Function[[]float32]) convex.Function[vector] {
	n := f.Space.Dim()
	s := make(singles, n)
	wide := convex.Function[vector]{
		Space: d.space(n), Value: reading(f.Value, s), Conjugate: reading(f.Conjugate, s),
		Lipschitz: f.Lipschitz, Convexity: f.Convexity, TightGap: f.TightGap,
		Prox: func(dst vector, gamma float64, x vector) {
			f.Prox(s, gamma, s.load(x))
			s.unload(dst)
		},
	}
	if f.Gradient != nil {
		wide.Gradient = func(dst, x vector) {
			f.Gradient(s, s.load(x))
			s.unload(dst)
		}
	}
	return wide
}

func widenedGeometry(g bregman.Geometry[[]float32]) bregman.Geometry[vector] {
	n := g.Space.Dim()
	a, b, c, anchor := make(singles, n), make(singles, n), make(singles, n), make(singles, n)
	binary := func(f func(dst, x, y []float32)) func(dst, x, y vector) {
		return func(dst, x, y vector) {
			f(c, a.load(x), b.load(y))
			c.unload(dst)
		}
	}
	return bregman.Geometry[vector]{
		Distance: func(from, to vector) float64 { return g.Distance(a.load(from), b.load(to)) },
		Gradient: binary(g.Gradient), MirrorStep: binary(g.MirrorStep),
		Norm: reading(g.Norm, a), DualNorm: reading(g.DualNorm, a), Size: reading(g.Size, a), Contains: reading(g.Contains, a),
		Convexity: g.Convexity, Smoothness: g.Smoothness, Interior: g.Interior, Stiffness: g.Stiffness,
		Center: func(dst vector) {
			g.Center(a)
			a.unload(dst)
		},
		Measure: func(m *bregman.Move[vector]) bregman.Lengths {
			return g.Measure(&bregman.Move[[]float32]{
				Anchor: anchor.load(m.Anchor), Point: a.load(m.Point), Trial: b.load(m.Trial), Next: c.load(m.Next), Lambda: m.Lambda, Mu: m.Mu,
			})
		},
	}
}
