package bregman

import (
	"fmt"
	"math"

	"github.com/nehpe/nehpe/internal/fused"
	"github.com/nehpe/nehpe/space"
)

// A SplittingMetric is the degenerate w(x, b) = ‖x + γb‖²/(2γ), in which Douglas–Rachford
// splitting is a proximal point method.
type SplittingMetric[V any] struct {
	// StepSize is γ. The geometry follows it, so a Retune may change it.
	StepSize float64

	space space.Space[V]
}

// NewSplittingMetric returns the metric on pairs of vectors of s, for γ > 0.
func NewSplittingMetric[V any](s space.Space[V], stepSize float64) (*SplittingMetric[V], error) {
	if s == nil {
		return nil, errNoSpace
	}
	if err := checkSteps(stepSize); err != nil {
		return nil, err
	}
	return &SplittingMetric[V]{stepSize, s}, nil
}

func checkSteps(steps ...float64) error {
	for _, step := range steps {
		if !(step > 0) || math.IsInf(step, 1) {
			return fmt.Errorf("bregman: the step size %v is not positive and finite", step)
		}
	}
	return nil
}

// fillStiffness writes primal for the first n coordinates, and dual for the rest.
func fillStiffness(dst []float64, n int, primal, dual float64) {
	for i := range dst {
		dst[i] = dual
		if i < n {
			dst[i] = primal
		}
	}
}

// Geometry returns w.
func (metric *SplittingMetric[V]) Geometry() Geometry[space.Pair[V, V]] {
	s, gamma, pairs := metric.space, &metric.StepSize, space.Product(metric.space, metric.space)
	type pair = space.Pair[V, V]
	point, trial, next, anchor, triangle := s.New(), s.New(), s.New(), s.New(), fused.For[V](s)
	// collapse sets dst = x + γb, which is all that w sees of z.
	collapse := func(dst V, z pair) { s.Combine(dst, 1, z.First, *gamma, z.Second) }
	difference := func(dst V, from, to pair) {
		s.Combine(point, 1, to.Second, -1, from.Second)
		s.Combine(dst, 1, to.First, -1, from.First)
		s.Combine(dst, 1, dst, *gamma, point)
	}
	size := func(z pair) float64 {
		return (space.Norm(s, z.First) + *gamma*space.Norm(s, z.Second)) / math.Sqrt(*gamma)
	}
	return Geometry[pair]{
		Space: pairs, Convexity: 1, Smoothness: 1, Quadratic: true, Size: size,
		Distance: func(from, to pair) float64 {
			difference(trial, from, to)
			return s.Dot(trial, trial) / (2 * *gamma)
		},
		Gradient: func(dst, from, to pair) {
			difference(dst.Second, from, to)
			s.Combine(dst.First, 1 / *gamma, dst.Second, 0, dst.Second)
		},
		Norm: func(z pair) float64 {
			collapse(point, z)
			return space.Norm(s, point) / math.Sqrt(*gamma)
		},
		DualNorm: func(v pair) float64 { // finite on the vectors (u/γ, u)
			s.Combine(point, *gamma, v.First, -1, v.Second)
			length := space.Norm(s, v.Second)
			if space.Norm(s, point) > math.Sqrt(s.Roundoff())*length {
				return math.Inf(1)
			}
			return length / math.Sqrt(*gamma)
		},
		Stiffness: func(dst []float64) { fillStiffness(dst, s.Dim(), 1 / *gamma, *gamma) },
		Measure: func(m *Move[pair]) (l Lengths) {
			collapse(point, m.Point)
			collapse(trial, m.Trial)
			collapse(next, m.Next)
			if m.Mu != 0 {
				collapse(anchor, m.Anchor)
			}
			sides, _ := triangle(point, trial, next, anchor, m.Lambda*m.Mu)
			l.Before, l.After, l.Regularized, l.Residual, _ = fused.Lengths(fused.Scale(1 / *gamma, sides), 0, m.Lambda)
			l.Size = size(m.Point)
			return l
		},
	}
}
