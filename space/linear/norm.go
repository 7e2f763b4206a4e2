package linear

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/space"
)

const (
	exactDim        = 64   // up to here the whole of K*K costs no more than Lanczos does
	normMargin      = 1.02 // Lanczos stops when its bound is within this factor of ‖K‖
	missChance      = 1e-9
	maxLanczosSteps = 400 // the margin takes fewer than 100, whatever the spectrum
)

var errNotFinite = errors.New("linear: norm: the map gives NaN or infinite values")

// Norm returns an upper bound on ‖K‖. It is the same on every call.
//
// If the fields of k give a bound, that is the answer. If either space has
// dimension 64 or less, the answer is ‖K‖ rounded up. Otherwise it comes from
// some 60 Lanczos steps or fewer, each applying K and K* once, and is at most 2%
// above ‖K‖. No method that only applies K can be certain; whatever the
// spectrum, this one falls short of ‖K‖ for at most one start vector in 10⁹, and
// its start vector is pseudo-random.
func Norm[V, W any](k Map[V, W]) (float64, error) {
	if err := k.Check(); err != nil {
		return 0, err
	}
	if bound, ok := knownNorm(k); ok {
		return bound, nil
	}
	if k.Range.Dim() < k.Domain.Dim() {
		k.Matrix = nil // not needed, and costly to transpose
		return estimateNorm(Adjoint(k))
	}
	return estimateNorm(k)
}

// estimateNorm finds the largest eigenvalue of K*K, scaled so that it neither
// overflows nor underflows.
func estimateNorm[V, W any](k Map[V, W]) (float64, error) {
	start, image := filled(k.Domain, newNormal()), k.Range.New()
	k.Apply(image, start)
	scale := largestCoordinate(k.Range, image)
	if !numeric.Finite(scale) {
		return 0, errNotFinite
	}
	if scale == 0 {
		return 0, nil
	}
	scale = max(scale, 0x1p-1000)
	gram := func(dst, x V) {
		k.Apply(image, x)
		k.Range.Combine(image, 1/scale, image, 0, image)
		k.Adjoint(dst, image)
		k.Domain.Combine(dst, 1/scale, dst, 0, dst)
	}
	largest := lanczosBound[V]
	if k.Domain.Dim() <= exactDim {
		largest = largestEigenvalue[V]
	}
	square, err := largest(k.Domain, gram, start)
	if err != nil {
		return 0, err
	}
	if !(square > 0) {
		return 0, errors.New("linear: norm: K*K is not positive, so Adjoint is not the adjoint of Apply")
	}
	rounding := 8 * max(k.Domain.Roundoff(), k.Range.Roundoff()) * (8 + math.Sqrt(float64(k.Range.Dim())))
	norm := scale * math.Sqrt(square) * (1 + rounding)
	if !numeric.Finite(norm) {
		return 0, errNotFinite
	}
	return norm, nil
}

func largestCoordinate[V any](s space.Space[V], x V) float64 {
	coordinates := make([]float64, s.Dim())
	s.Coordinates(coordinates, x)
	largest := 0.0
	for _, c := range coordinates {
		largest = max(largest, math.Abs(c))
	}
	return largest
}

// largestEigenvalue builds the matrix of a self-adjoint map. It overwrites x.
func largestEigenvalue[V any](s space.Space[V], apply func(dst, x V), x V) (float64, error) {
	n := s.Dim()
	elements, unit, image := make([]float64, n*n), make([]float64, n), s.New()
	for i := range unit {
		unit[i] = 1
		s.SetCoordinates(x, unit)
		unit[i] = 0
		apply(image, x)
		if !numeric.Finite(s.Dot(image, image)) {
			return 0, errNotFinite
		}
		s.Coordinates(elements[i*n:(i+1)*n], image)
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(n, elements), false) {
		return 0, errors.New("linear: norm: the eigenvalues of K*K did not converge")
	}
	return eigen.Values(nil)[n-1], nil
}

// lanczosBound bounds the eigenvalues of a positive semidefinite A from a random
// start v, which it overwrites.
//
// The Lanczos vectors pⱼ(A)v are orthonormal, so if v has the component γ along
// an eigenvector with the eigenvalue t, then γ²·Σpⱼ(t)² ≤ 1. The sum increases
// beyond the Ritz values, and γ² is below π·missChance²/(2n) with a probability
// of at most missChance. So there is no eigenvalue past the t at which the sum
// reaches the reciprocal of that.
func lanczosBound[V any](s space.Space[V], apply func(dst, x V), v V) (float64, error) {
	limit := 2 * float64(s.Dim()) / (math.Pi * missChance * missChance)
	previous, w := s.New(), s.New()
	s.Combine(v, 1/space.Norm(s, v), v, 0, v)
	var steps recurrence
	var beta, ceiling float64
	for range maxLanczosSteps {
		apply(w, v)
		s.Combine(w, 1, w, -beta, previous)
		alpha := s.Dot(w, v)
		s.Combine(w, 1, w, -alpha, v)
		beta = space.Norm(s, w)
		if !numeric.Finite(alpha + beta) {
			return 0, errNotFinite
		}
		if len(steps) == 0 && alpha <= 0 {
			return alpha, nil // the caller refuses it
		}
		steps = append(steps, coefficients{alpha, beta})
		ceiling = max(ceiling, 2*(alpha+2*beta))
		ritz := bisect(0, ceiling, func(t float64) bool { return steps.sumOfSquares(t) > 0 })
		excluded := func(t float64) bool { return steps.sumOfSquares(t) >= limit }
		if bound := ritz * normMargin * normMargin; excluded(bound) {
			return bisect(ritz, bound, excluded), nil
		}
		s.Combine(w, 1/beta, w, 0, w)
		previous, v, w = v, w, previous
	}
	return 0, fmt.Errorf("linear: norm: no bound after %d Lanczos steps; is Adjoint the adjoint of Apply?", maxLanczosSteps)
}

// A recurrence defines the polynomials βⱼ·pⱼ₊₁(t) = (t − αⱼ)·pⱼ(t) − βⱼ₋₁·pⱼ₋₁(t), p₀ = 1.
type recurrence []coefficients

type coefficients struct{ alpha, beta float64 }

// sumOfSquares returns Σpⱼ(t)², or 0 if t is not above every Ritz value.
func (r recurrence) sumOfSquares(t float64) float64 {
	p, sum, correction := 1.0, 1.0, 0.0
	for _, c := range r {
		pivot := t - c.alpha - correction
		if !(pivot > 0) {
			return 0
		}
		p *= pivot / c.beta
		sum += p * p
		correction = c.beta * c.beta / pivot
	}
	return sum
}

// bisect returns the least t in [low, high] at which the monotone holds is true.
func bisect(low, high float64, holds func(t float64) bool) float64 {
	for range 60 {
		if middle := (low + high) / 2; holds(middle) {
			high = middle
		} else {
			low = middle
		}
	}
	return high
}
