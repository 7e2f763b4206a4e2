package bregman

import (
	"errors"
	"fmt"
	"math"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/numeric/dense"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

// factorDim is the dimension up to which semidefiniteness is checked by a factorization.
const factorDim = 2000

var errIndefinite = errors.New("the map is not positive semidefinite")

// semidefiniteNorm checks that A is self-adjoint and semidefinite up to
// rounding, and returns a bound on its norm.
func semidefiniteNorm[V any](a linear.Map[V, V]) (float64, error) {
	bound, err := linear.Norm(a)
	if err != nil {
		return 0, err
	}
	s := a.Domain
	if err := space.CheckSame(s, a.Range); err != nil {
		return 0, fmt.Errorf("the map is not square: %w", err)
	}
	if _, err := linear.FromFunctions(s, s, a.Apply, a.Apply); err != nil {
		return 0, errors.New("the map is not self-adjoint")
	}
	if bound == 0 {
		return 0, nil
	}
	if s.Dim() > factorDim {
		return bound, checkSpectrum(a, bound)
	}
	var factors dense.Cholesky
	if factors.Factor(matrixOf(s, a.Apply).RawMatrix(), 64*float64(s.Dim())*s.Roundoff()*bound) != nil {
		return 0, errIndefinite
	}
	return bound, nil
}

// checkSpectrum uses that ‖bound·I − A‖ exceeds bound by any negative eigenvalue.
func checkSpectrum[V any](a linear.Map[V, V], bound float64) error {
	s := a.Domain
	reflect := func(dst, x V) {
		a.Apply(dst, x)
		s.Combine(dst, bound, x, -1, dst)
	}
	norm, err := linear.Norm(linear.Map[V, V]{Domain: s, Range: s, Apply: reflect, Adjoint: reflect})
	if err == nil && norm > 1.021*bound { // Norm may be 2% high
		return errIndefinite
	}
	return err
}

// matrixOf returns a self-adjoint map in coordinates.
func matrixOf[V any](s space.Space[V], apply func(dst, x V)) *mat.Dense {
	n := s.Dim()
	m, unit, x, image := mat.NewDense(n, n, nil), make([]float64, n), s.New(), s.New()
	for i := range n {
		unit[i] = 1
		s.SetCoordinates(x, unit)
		apply(image, x)
		s.Coordinates(m.RawRowView(i), image)
		unit[i] = 0
	}
	return m
}

// dualOfQuadratic returns √⟨A⁺v, v⟩ on the range of A and +Inf off it, as in
// Proposition A.1, for the A of a quadratic's gradient.
func dualOfQuadratic[V any](s space.Space[V], gradient func(dst, from, to V)) func(V) float64 {
	n := s.Dim()
	decompose := sync.OnceValue(func() *spectrum {
		origin := s.New()
		return newSpectrum(matrixOf(s, func(dst, x V) { gradient(dst, origin, x) }), s.Roundoff())
	})
	return func(v V) float64 {
		if n == 0 {
			return 0
		}
		coordinates := make([]float64, n)
		s.Coordinates(coordinates, v)
		return decompose().dualNorm(coordinates)
	}
}

// A spectrum is the eigendecomposition of a semidefinite matrix scaled to a unit
// diagonal, so that blocks of very different weight keep their rank.
type spectrum struct {
	scale, values []float64
	vectors       mat.Dense
	noise         float64
}

func newSpectrum(m *mat.Dense, roundoff float64) *spectrum {
	n, _ := m.Dims()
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
