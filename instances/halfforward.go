package instances

import (
	"math"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/space"
)

// HalfForward returns the forward-backward-half-forward method (Briceño-Arias
// and Davis, 2018). F is L-Lipschitz and is evaluated twice a step; C is
// (1/L_C)-cocoercive and is evaluated once:
//
//	z̃ = J(z₋ − λ(F + C)(z₋)),  z₊ = z̃ − λ(F(z̃) − F(z₋)).
//
// So r ∈ F(z̃) + C(z₋) + B(z̃) + μ(z̃ − z₀), which is (16) with the ε of
// [ForwardBackward], L_C‖z̃ − z₋‖²/4. As ‖z̃ − z₊‖ ≤ λL‖z̃ − z₋‖, (17) holds with
// σ = (λL)² + λL_C/2.
//
// Without F it is ForwardBackward. A C with no known L_C is added to F.
func HalfForward[V any](p operator.Inclusion[V], settings StepSettings) (_ framework.Instance[V], err error) {
	defer named("forward-backward-half-forward", &err)
	if _, err := p.Operator(); err != nil {
		return nil, err
	}
	smooth := 1 / operator.ModuliOf(p.Smooth).Cocoercivity
	if math.IsInf(smooth, 1) {
		smooth = 0
	}
	if smooth > 0 && !present(p.Forward) {
		return newForwardBackward(p, settings)
	}
	return newHalfForward(p, settings, smooth)
}

// Tseng returns the forward-backward-forward method (Tseng, 2000). It is
// [HalfForward] with F + C in the place of F, and no C, so ε = 0 and σ = (λL)².
func Tseng[V any](p operator.Inclusion[V], settings StepSettings) (_ framework.Instance[V], err error) {
	defer named("Tseng", &err)
	return newHalfForward(p, settings, 0)
}

// newHalfForward keeps C apart from F if smooth, its L_C, is not 0.
func newHalfForward[V any](p operator.Inclusion[V], settings StepSettings, smooth float64) (framework.Instance[V], error) {
	setting, sum, resolvent, err := splitEuclidean(p)
	if err != nil {
		return nil, err
	}
	if !present(sum) {
		return newProximalPoint(setting, ProximalSettings{StepSize: settings.StepSize})
	}
	s, f := sum.Space, sum
	m := &halfForward[V]{space: s, backward: resolvent, atPoint: s.New()}
	m.direction = m.atPoint
	if smooth > 0 {
		f = p.Forward
		m.smooth, m.epsilon, m.direction = p.Smooth.Apply, cocoerciveError(p.Smooth, smooth), s.New()
	}
	m.forward = f.Apply
	if m.search, err = NewStepSearch(setting, settings, Curvature{operator.ModuliOf(f).Lipschitz, smooth}, sum.Apply); err != nil {
		return nil, err
	}
	return framework.NewInstance(m.search.Setting(), m.step), nil
}

type halfForward[V any] struct {
	space           space.Space[V]
	search          *StepSearch[V]
	backward        Resolvent[V]
	forward, smooth func(dst, z V) // smooth is nil if C is absent or inside F
	epsilon         func(point, trial V) float64

	atPoint, direction V // F(z₋) and (F + C)(z₋)
}

func (m *halfForward[V]) step(out *framework.Step[V], in *framework.State[V]) error {
	s := m.space
	m.forward(m.atPoint, in.Point)
	if m.smooth != nil {
		m.smooth(m.direction, in.Point)
		s.Combine(m.direction, 1, m.direction, 1, m.atPoint)
	}
	return m.search.Take(out, in, m.attempt)
}

func (m *halfForward[V]) attempt(out *framework.Step[V], in *framework.State[V]) {
	s := m.space
	m.backward.Step(out.Trial, out.Lambda, m.direction, in)
	m.forward(out.Next, out.Trial)
	s.Combine(out.Next, 1, out.Next, -1, m.atPoint)
	s.Combine(out.Next, 1, out.Trial, -out.Lambda, out.Next)
	if m.smooth != nil {
		out.Epsilon = m.epsilon(in.Point, out.Trial)
	}
}
