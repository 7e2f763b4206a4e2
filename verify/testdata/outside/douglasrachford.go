package outside

import (
	"fmt"
	"math"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/bregman"
)

// InexactDouglasRachford is the method of Eckstein and Yao (2018) for 0 ∈ A(x) + B(x).
// From v = x₋ + γb₋ it finds b ∈ B(y) with y + γb near v, and x = (I + γA)⁻¹(y − γb).
// Then z̃ = (x, b) and z₊ = (x + v − y − γb, b), with λ = 1 and ε = 0 in the degenerate
// w(x, b) = ‖x + γb‖²/(2γ). (17) is ‖y + γb − v‖² ≤ σ‖x + γb − v‖², which says how near.
//
// For an L-Lipschitz B it takes γ = 1/(2L), and iterates the contraction
// y ← v − γB(y). For any other it takes γ = 1 and the resolvent.
var InexactDouglasRachford = instances.Method{
	Name: "inexact-douglas-rachford", Needs: "a composite problem with K = I and no C; a resolvent of A; B Lipschitz, or its resolvent",
	Composite: newDouglasRachford[instances.Vector],
}

// mostIterations ends an inner solve that is never accepted, for the engine to report.
const mostIterations = 100

type douglasRachford[V any] struct {
	setting  framework.Setting[space.Pair[V, V]]
	problem  operator.Composite[V, V]
	gamma    float64
	iterates bool
	v, y     V
}

func newDouglasRachford[V any](p operator.Composite[V, V]) (framework.Instance[space.Pair[V, V]], error) {
	iterates := p.Outer.Apply != nil && p.Outer.Lipschitz > 0
	if p.Map.Apply != nil || p.Smooth.Space != nil || p.Backward.Resolve == nil || !iterates && p.Outer.Resolve == nil {
		return nil, fmt.Errorf("%w: it needs no K, no C, a resolvent of A, and B Lipschitz or its resolvent", instances.ErrNotApplicable)
	}
	t, err := p.Operator()
	if err != nil {
		return nil, err
	}
	s, gamma := p.Outer.Space, 1.0
	if iterates {
		gamma = 1 / (2 * p.Outer.Lipschitz)
	}
	setting := framework.Setting[space.Pair[V, V]]{Operator: t, Geometry: degenerate(t.Space, s, gamma), Lambda: 1, Sigma: 0.5}
	return &douglasRachford[V]{setting, p, gamma, iterates, s.New(), s.New()}, nil
}

// degenerate returns w(x, b) = ‖x + γb‖²/(2γ).
func degenerate[V any](pairs space.Space[space.Pair[V, V]], s space.Space[V], gamma float64) bregman.Geometry[space.Pair[V, V]] {
	type pair = space.Pair[V, V]
	difference, sum := pairs.New(), s.New()
	square := func(z pair) float64 {
		s.Combine(sum, 1, z.First, gamma, z.Second)
		return s.Dot(sum, sum) / gamma
	}
	return bregman.Geometry[pair]{
		Space: pairs, Convexity: 1, Smoothness: 1, Quadratic: true,
		Norm: func(z pair) float64 { return math.Sqrt(square(z)) },
		Distance: func(from, to pair) float64 {
			pairs.Combine(difference, 1, to, -1, from)
			return square(difference) / 2
		},
		Gradient: func(dst, from, to pair) {
			pairs.Combine(difference, 1, to, -1, from)
			s.Combine(dst.First, 1/gamma, difference.First, 1, difference.Second)
			s.Combine(dst.Second, 1, difference.First, gamma, difference.Second)
		},
	}
}

func (m *douglasRachford[V]) Setting() framework.Setting[space.Pair[V, V]] { return m.setting }

func (m *douglasRachford[V]) Step(out *framework.Step[space.Pair[V, V]], in *framework.State[space.Pair[V, V]]) error {
	s, gamma, b := m.problem.Outer.Space, m.gamma, out.Trial.Second
	s.Combine(m.v, 1, in.Point.First, gamma, in.Point.Second)
	if !m.iterates {
		m.problem.Outer.Resolve(m.y, gamma, m.v)
		s.Combine(b, 1/gamma, m.v, -1/gamma, m.y)
		m.complete(out)
		return nil
	}
	s.Copy(m.y, in.Point.First)
	for range mostIterations {
		m.problem.Outer.Apply(b, m.y)
		if m.complete(out); in.Accepts(out) {
			break
		}
		s.Combine(m.y, 1, m.v, -gamma, b)
	}
	return nil
}

// complete takes the rest of the step from y and b.
func (m *douglasRachford[V]) complete(out *framework.Step[space.Pair[V, V]]) {
	s, x, b, next := m.problem.Outer.Space, out.Trial.First, out.Trial.Second, out.Next.First
	s.Combine(x, 1, m.y, -m.gamma, b)
	m.problem.Backward.Resolve(x, m.gamma, x)
	s.Combine(next, 1, m.v, -1, m.y)
	s.Combine(next, 1, next, -m.gamma, b)
	s.Combine(next, 1, next, 1, x)
	s.Copy(out.Next.Second, b)
}
