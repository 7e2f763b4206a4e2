package outside

import (
	"fmt"
	"math"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/space/bregman"
)

// ProjectedExtragradient is Korpelevich's method (1976) for an L-Lipschitz F on a
// convex set, with P the projection: z̃ = P(z₋ − λF(z₋)) and z₊ = P(z₋ − λF(z̃)). The
// normal q = (z₋ − z₊)/λ − F(z̃) at z₊ gives ε = ⟨q, z₊ − z̃⟩, and σ = (λL)²
// (Monteiro and Svaiter, 2010).
var ProjectedExtragradient = instances.Method{
	Name: "projected-extragradient", Needs: "F Lipschitz; B a normal cone", Inclusion: newProjected[instances.Vector],
}

type projected[V any] struct {
	setting       framework.Setting[V]
	problem       operator.Inclusion[V]
	value, normal V
}

func newProjected[V any](p operator.Inclusion[V]) (framework.Instance[V], error) {
	if p.Forward.Apply == nil || p.Forward.Lipschitz == 0 || p.Smooth.Space != nil || !isNormalCone(p.Backward) {
		return nil, fmt.Errorf("%w: it needs F with a Lipschitz constant, no C, and a normal cone for B", instances.ErrNotApplicable)
	}
	t, err := p.Operator()
	if err != nil {
		return nil, err
	}
	setting := framework.Setting[V]{Operator: t, Geometry: bregman.Euclidean(t.Space), Lambda: 0.9 / p.Forward.Lipschitz, Sigma: 0.81}
	return &projected[V]{setting, p, t.Space.New(), t.Space.New()}, nil
}

// isNormalCone tells an indicator by its value at the points of its domain that are nearest
// to a few arbitrary ones. A tilted indicator may be 0 at one of them by chance.
func isNormalCone[V any](b operator.Operator[V]) bool {
	if b.Function == nil || !b.Function.TightGap || b.Resolve == nil {
		return false
	}
	x, coordinates := b.Space.New(), make([]float64, b.Space.Dim())
	for _, size := range []float64{1, -1, 1e6, -1e6} {
		for i := range coordinates {
			coordinates[i] = size * math.Sin(float64(i+1))
		}
		b.Space.SetCoordinates(x, coordinates)
		if b.Resolve(x, 1e-20, x); b.Function.Value(x) != 0 {
			return false
		}
	}
	return true
}

func (m *projected[V]) Setting() framework.Setting[V] { return m.setting }

func (m *projected[V]) Step(out *framework.Step[V], in *framework.State[V]) error {
	s, f, project, lambda := m.setting.Operator.Space, m.problem.Forward.Apply, m.problem.Backward.Resolve, out.Lambda
	f(m.value, in.Point)
	s.Combine(out.Trial, 1, in.Point, -lambda, m.value)
	project(out.Trial, lambda, out.Trial)
	f(m.value, out.Trial)
	s.Combine(out.Next, 1, in.Point, -lambda, m.value)
	project(out.Next, lambda, out.Next)

	s.Combine(m.normal, 1/lambda, in.Point, -1/lambda, out.Next)
	s.Combine(m.normal, 1, m.normal, -1, m.value)
	s.Combine(m.value, 1, out.Next, -1, out.Trial)
	out.Epsilon = s.Dot(m.normal, m.value)
	return nil
}
