package bregman

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/numeric/coordinates"
	"github.com/nehpe/nehpe/internal/numeric/matrix"
	"github.com/nehpe/nehpe/space"
)

// dualOfQuadratic returns √⟨A⁺v, v⟩ on the range of A and +Inf off it, as in
// Proposition A.1, for the A of a quadratic's gradient. Its first call decomposes A.
//
//go:noinline
func dualOfQuadratic[V any](s space.Space[V], gradient func(dst, from, to V)) func(V) float64 {
	var decomposed *spectrum
	return func(v V) float64 {
		if decomposed == nil {
			origin := s.New()
			apply := func(dst, x V) { gradient(dst, origin, x) }
			decomposed = newSpectrum(coordinates.Map(s, s, apply, apply), s.Roundoff())
		}
		return decomposed.dualNorm(coordinates.Of(s, v))
	}
}

// A spectrum is the eigendecomposition of a semidefinite matrix scaled to a unit
// diagonal, so that blocks of very different weight keep their rank.
type spectrum struct {
	scale, values []float64
	vectors       mat.Dense
	noise         float64
}

func newSpectrum(a matrix.Map, roundoff float64) *spectrum {
	n := a.Rows
	if n == 0 {
		return &spectrum{values: []float64{}}
	}
	m := a.ToDense()
	sp := &spectrum{scale: make([]float64, n), noise: 64 * float64(n) * roundoff}
	for i := range n {
		sp.scale[i] = math.Sqrt(max(m.At(i, i), 0))
	}
	scaled := mat.NewSymDense(n, nil)
	for i := range n {
		for j := i; j < n; j++ {
			if product := sp.scale[i] * sp.scale[j]; product > 0 {
				scaled.SetSym(i, j, m.At(i, j)/product)
			}
		}
	}
	var eigen mat.EigenSym
	if eigen.Factorize(scaled, true) {
		sp.values = eigen.Values(nil)
		eigen.VectorsTo(&sp.vectors)
	}
	return sp
}

// dualNorm overwrites v. It is NaN if the decomposition failed.
func (sp *spectrum) dualNorm(v []float64) float64 {
	if sp.values == nil {
		return math.NaN()
	}
	for i, scale := range sp.scale {
		if v[i] != 0 {
			if v[i] /= scale; scale == 0 {
				return math.Inf(1)
			}
		}
	}
	var inside, outside float64
	for j, value := range sp.values {
		component := mat.Dot(sp.vectors.ColView(j), mat.NewVecDense(len(v), v))
		if value > sp.noise {
			inside += component * component / value
		} else {
			outside += component * component
		}
	}
	if outside > sp.noise*inside {
		return math.Inf(1)
	}
	return math.Sqrt(inside)
}
