package instances

import (
	"math"

	"github.com/nehpe/nehpe/internal/fused"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/bregman"
)

// geometry is w of (59), for A(s, y, x) = (Hs, (G + βC*C)y, x/(βθ)). It reads β
// when it is used, and so follows an adaptive penalty.
func (m *ADMM[S, Y, X]) geometry() bregman.Geometry[space.Triple[S, Y, X]] {
	type Z = space.Triple[S, Y, X]
	zs, xs := m.operator.Space, m.multipliers
	weight := func() float64 { return 1 / (m.beta * m.theta) }
	square := func(z Z) float64 {
		return m.first.form(z.First) + m.second.form(z.Second) + weight()*xs.Dot(z.Third, z.Third)
	}
	d := zs.New()
	g := bregman.Geometry[Z]{Space: zs, Convexity: 1, Smoothness: 1, Quadratic: true}
	g.Norm = func(z Z) float64 { return math.Sqrt(square(z)) }
	g.Distance = func(from, to Z) float64 { // (60)
		zs.Combine(d, 1, to, -1, from)
		return square(d) / 2
	}
	g.Gradient = func(dst, from, to Z) {
		zs.Combine(d, 1, to, -1, from)
		m.first.metric(dst.First, d.First)
		m.second.metric(dst.Second, d.Second)
		xs.Combine(dst.Third, weight(), d.Third, 0, d.Third)
	}
	g.Size = func(z Z) float64 {
		return math.Sqrt(m.first.stiffness()*m.first.space.Dot(z.First, z.First) +
			m.second.stiffness()*m.second.space.Dot(z.Second, z.Second) + weight()*xs.Dot(z.Third, z.Third))
	}
	g.Stiffness = func(dst []float64) {
		for _, block := range []struct {
			dim       int
			stiffness float64
		}{{m.first.space.Dim(), m.first.stiffness()}, {m.second.space.Dim(), m.second.stiffness()}, {xs.Dim(), weight()}} {
			for i := range block.dim {
				dst[i] = block.stiffness
			}
			dst = dst[block.dim:]
		}
	}
	g.Measure = func(v *bregman.Move[Z]) (l bregman.Lengths) {
		pull := v.Lambda * v.Mu
		s, sSize := m.first.measure(v.Point.First, v.Trial.First, v.Next.First, v.Anchor.First, pull)
		y, ySize := m.second.measure(v.Point.Second, v.Trial.Second, v.Next.Second, v.Anchor.Second, pull)
		x, xSize := m.triangle(v.Point.Third, v.Trial.Third, v.Next.Third, v.Anchor.Third, pull)
		w := weight()
		sides := fused.Add(fused.Add(s, y), fused.Scale(w, x))
		l.Before, l.After, l.Regularized, l.Residual, l.Size = fused.Lengths(sides, sSize+ySize+w*xSize, v.Lambda)
		return l
	}
	return g.Completed()
}

// metric applies the block's part of A: P, plus βK*K in the second block.
func (b *admmBlock[V, X]) metric(dst, v V) {
	identity, gram := b.coefficients()
	b.space.Combine(dst, identity, v, 0, v)
	if b.general.Apply != nil {
		b.general.Apply(b.scratch, v)
		b.space.Combine(dst, 1, dst, 1, b.scratch)
	}
	if gram != 0 {
		b.k.Apply(b.image, v)
		b.k.Adjoint(b.scratch, b.image)
		b.space.Combine(dst, 1, dst, gram, b.scratch)
	}
}

// coefficients give the block's part of A as identity·I + gram·K*K + general.
func (b *admmBlock[V, X]) coefficients() (identity, gram float64) {
	identity = b.diagonal
	if b.linearized {
		identity, gram = b.curvature*b.beta, -b.beta
	}
	if b.isSecond {
		gram += b.beta
	}
	if b.k.Gram > 0 || b.k.IsZero {
		return identity + gram*b.k.Gram, 0
	}
	return identity, gram
}

// form is ⟨metric(v), v⟩.
func (b *admmBlock[V, X]) form(v V) float64 {
	identity, gram := b.coefficients()
	sum := b.generalForm(v)
	if identity != 0 {
		sum += identity * b.space.Dot(v, v)
	}
	if gram != 0 {
		b.k.Apply(b.image, v)
		sum += gram * b.k.Range.Dot(b.image, b.image)
	}
	return max(sum, 0)
}

func (b *admmBlock[V, X]) generalForm(v V) float64 {
	if b.general.Apply == nil {
		return 0
	}
	b.general.Apply(b.scratch, v)
	return max(b.space.Dot(b.scratch, v), 0)
}

// stiffness bounds P + βK*K. The first block's K is not in the seminorm, but
// carries the rounding errors of s into x all the same.
func (b *admmBlock[V, X]) stiffness() float64 {
	if b.linearized {
		return b.curvature * b.beta
	}
	return b.diagonal + b.general.Bound + b.beta*b.norm*b.norm
}

func (b *admmBlock[V, X]) measure(point, trial, next, anchor V, pull float64) (kernel.Sides, float64) {
	triangle := b.triangle
	identity, gram := b.coefficients()
	if gram != 0 || b.general.Apply != nil {
		triangle, identity = b.inForm, 1
	}
	sides, size := triangle(point, trial, next, anchor, pull)
	return fused.Scale(identity, sides), b.stiffness() * size
}

// proximalDistance returns ‖a‖²_P for a = from − to, given ‖Ka‖² if the block
// is linearized.
func (b *admmBlock[V, X]) proximalDistance(from, to V, image float64) float64 {
	switch {
	case b.linearized:
		return max(b.beta*(b.curvature*fused.SquaredDistance(b.triangle, from, to)-image), 0)
	case b.general.Apply != nil:
		b.space.Combine(b.work, 1, from, -1, to)
		return b.generalForm(b.work)
	case b.diagonal != 0:
		return b.diagonal * fused.SquaredDistance(b.triangle, from, to)
	}
	return 0
}
