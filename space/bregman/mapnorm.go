package bregman

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

// MapNorm returns a bound on ⟨Kx, b⟩ for x and b of length 1 in the seminorms of two geometries.
// An absent geometry is Euclidean.
//
// Between two Euclidean norms it is [linear.Norm]. Otherwise it is the dual norm of the list of the
// dual norms of K's columns, or of its rows. That is exact if either side has the 1-norm. It needs
// the matrix that [linear.Materialize] gives, and norms that ignore the signs of the coordinates.
func MapNorm[V, W any](k linear.Map[V, W], primal Geometry[V], dual Geometry[W]) (float64, error) {
	if err := k.Check(); err != nil {
		return 0, err
	}
	if primal.Space == nil && dual.Space == nil {
		return linear.Norm(k)
	}
	primal, dual, err := sidesOf(k, primal, dual)
	if err != nil {
		return 0, err
	}
	domain, image := gaugeOf(k.Domain, primal.DualNorm), gaugeOf(k.Range, dual.DualNorm)
	if domain.euclidean && image.euclidean {
		return linear.Norm(k)
	}
	m, err := linear.Materialize(k)
	if err != nil {
		return 0, fmt.Errorf("bregman: the norm of a map: %w", err)
	}
	return matrixNorm(m, domain, image)
}

// A gauge is a dual norm on coordinates, with what a few vectors in general position show of it.
type gauge struct {
	of                  func(v []float64) float64
	euclidean, absolute bool
}

//go:noinline
func gaugeOf[V any](s space.Space[V], dualNorm func(V) float64) gauge {
	scratch := s.New()
	return newGauge(s.Dim(), s.Roundoff(), func(v []float64) float64 {
		s.SetCoordinates(scratch, v)
		return dualNorm(scratch)
	})
}

func newGauge(n int, roundoff float64, of func([]float64) float64) gauge {
	const probes = 3
	g := gauge{of, true, true}
	near := func(a, b float64) bool { return math.Abs(a-b) <= math.Sqrt(roundoff)*b }
	for v := range slices.Chunk(numeric.Probe(probes*n), max(n, 1)) {
		length := of(v)
		g.euclidean = g.euclidean && near(length, kernel.Norm(v))
		for i := range v {
			v[i] = math.Abs(v[i])
		}
		g.absolute = g.absolute && near(of(v), length)
	}
	return g
}

func matrixNorm(m mat.Matrix, domain, image gauge) (float64, error) {
	bound := math.Inf(1)
	if domain.absolute {
		bound = domain.of(lineNorms(m, true, image.of))
	}
	if image.absolute {
		bound = min(bound, image.of(lineNorms(m, false, domain.of)))
	}
	if !numeric.Finite(bound) {
		return 0, errors.New("bregman: the norm of a map: no finite bound follows from its entries in these seminorms")
	}
	return bound, nil
}

// lineNorms returns the norm of each column of m, or of each row.
func lineNorms(m mat.Matrix, columns bool, norm func([]float64) float64) []float64 {
	count, length := m.Dims()
	read := mat.Row
	if columns {
		count, length, read = length, count, mat.Col
	}
	norms, line := make([]float64, count), make([]float64, length)
	sparse, isSparse := m.(mat.NonZeroDoer)
	if !isSparse {
		for i := range norms {
			norms[i] = norm(read(line, i, m))
		}
		return norms
	}
	type entry struct {
		at    int
		value float64
	}
	lines := make([][]entry, count)
	sparse.DoNonZero(func(i, j int, value float64) {
		if columns {
			i, j = j, i
		}
		lines[i] = append(lines[i], entry{j, value})
	})
	for i, entries := range lines {
		clear(line)
		for _, e := range entries {
			line[e.at] = e.value
		}
		norms[i] = norm(line)
	}
	return norms
}
