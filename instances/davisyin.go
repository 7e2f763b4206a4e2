package instances

import (
	"fmt"
	"math"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/bregman"
	"github.com/nehpe/nehpe/space/linear"
)

// SplittingSettings are the parameters of [DouglasRachford] and [DavisYin].
type SplittingSettings struct {
	// StepSize is γ. The default comes from the terms' moduli, by backtracking if C
	// has none, and is otherwise 1.
	StepSize float64
	// Adaptive lets γ follow the ratio of the point's movement to the multiplier's,
	// between the cycles of the Halpern and Anderson schedules and boundedly often.
	Adaptive bool
}

// DavisYin returns three-operator splitting (Davis and Yin, 2017) for
// 0 ∈ C(x) + A(x) + B(x), with C (1/L)-cocoercive. K must be absent or the
// identity. From z₋ = (x₋, b₋) and v = x₋ + γb₋,
//
//	y = (I + γB)⁻¹(v),  b = (v − y)/γ,  x = (I + γA)⁻¹(y − γb − γC(y)),
//
// and z̃ = z₊ = (x, b), with λ = 1 in the degenerate w(x, b) = ‖x + γb‖²/(2γ).
//
// So r = ((y − x)/γ, y − x), whose first part is in A(x) + C(y) + b and whose
// second is in B⁻¹(b) − x. That is (16) for ε = L‖x − y‖²/4, as in
// [ForwardBackward]. As d(z₋→z̃) = ‖x − y‖²/(2γ), (17) holds with σ = γL/2.
func DavisYin[V any](p operator.Composite[V, V], settings SplittingSettings) (_ framework.Instance[space.Pair[V, V]], err error) {
	defer named("Davis–Yin", &err)
	t, err := p.Operator()
	if err != nil {
		return nil, err
	}
	return newDavisYin(t, p, settings)
}

// DouglasRachford returns Douglas–Rachford splitting (Lions and Mercier, 1979).
// It is [DavisYin] with C + A in the place of A, and no C. Then ε = 0 and σ = 0:
// the step is an exact resolvent, and all its content is in (16).
func DouglasRachford[V any](p operator.Composite[V, V], settings SplittingSettings) (_ framework.Instance[space.Pair[V, V]], err error) {
	defer named("Douglas–Rachford", &err)
	t, err := p.Operator()
	if err != nil {
		return nil, err
	}
	if p, err = withoutSmooth(p, "Davis–Yin"); err != nil {
		return nil, err
	}
	return newDavisYin(t, p, settings)
}

func newDavisYin[V any](t operator.Operator[space.Pair[V, V]], p operator.Composite[V, V], settings SplittingSettings) (framework.Instance[space.Pair[V, V]], error) {
	if err := checkSetting("StepSize", settings.StepSize); err != nil {
		return nil, err
	}
	if err := requireIdentity(p.Map); err != nil {
		return nil, err
	}
	s := p.Outer.Space
	terms, err := splitComposite(p, s)
	if err != nil {
		return nil, err
	}
	gamma, longest, sigma := settings.StepSize, math.Inf(1), 0.0
	if gamma == 0 {
		gamma = splittingStep(terms.constant, p.Backward, p.Outer)
	}
	switch {
	case terms.constant > 0:
		if longest = gamma; settings.Adaptive {
			longest = max(gamma, 2*defaultSigma/terms.constant)
		}
		if sigma = longest * terms.constant / 2; sigma >= 1 {
			return nil, fmt.Errorf("the StepSize %g gives σ = %g; for σ < 1 it must be below %g", gamma, sigma, 2/terms.constant)
		}
	case terms.constantUnknown():
		longest, sigma = gamma, unknownSigma
	}
	metric, err := bregman.NewSplittingMetric(s, gamma)
	if err != nil {
		return nil, err
	}
	m := &davisYin[V]{compositeTerms: terms, space: s, outer: p.Outer.Resolve, metric: metric, y: s.New()}
	m.setting = framework.Setting[space.Pair[V, V]]{Operator: t, Geometry: metric.Geometry(), Sigma: sigma, Lambda: 1}
	if terms.constantUnknown() && settings.StepSize == 0 {
		return newConstantSearch(m, p.Smooth, func(constant float64) { metric.StepSize = splittingStep[V](constant) }), nil
	}
	if settings.Adaptive {
		m.setting.Retune, m.setting.Reset = adaptSplitting(s, metric, longest)
	}
	return m, nil
}

// adaptSplitting returns the Retune and the Reset with which γ follows the balance of a run.
func adaptSplitting[V any](
	s space.Space[V], metric *bregman.SplittingMetric[V], longest float64,
) (retune func(from, to space.Pair[V, V]) (bool, error), reset func()) {
	gamma := newBalance(s, s, metric.StepSize, longest)
	retune = func(from, to space.Pair[V, V]) (bool, error) {
		changed := gamma.follow(from, to)
		metric.StepSize = gamma.value
		return changed, nil
	}
	return retune, func() {
		gamma.reset()
		metric.StepSize = gamma.value
	}
}

// splittingStep is the default γ.
func splittingStep[V any](smooth float64, terms ...operator.Operator[V]) float64 {
	if smooth > 0 {
		return 2 * defaultSigma / smooth
	}
	for _, t := range terms {
		if gamma, known := resolventStep(t); known {
			return gamma
		}
	}
	return 1
}

// resolventStep is the γ that suits a term. If that is L-Lipschitz and m-strongly
// monotone, 1/√(Lm) gives the best known rate; m is taken as at least L/100.
func resolventStep[V any](t operator.Operator[V]) (gamma float64, known bool) {
	l := operator.ModuliOf(t).Lipschitz
	return 1 / (l * math.Sqrt(max(t.Monotonicity/l, 0.01))), l > 0 && numeric.Finite(l)
}

// requireIdentity refuses a K that is neither absent nor the identity.
func requireIdentity[V any](k linear.Map[V, V]) error {
	if k.Apply != nil && !isIdentity(k) {
		return inapplicable("the Map is not the identity; the Chambolle–Pock and Condat–Vũ methods take any")
	}
	return nil
}

// isIdentity reports whether k leaves a patternless vector exactly as it is.
func isIdentity[V any](k linear.Map[V, V]) bool {
	if space.CheckSame(k.Domain, k.Range) != nil {
		return false
	}
	x, kx := probe(k.Domain), k.Range.New()
	k.Apply(kx, x)
	k.Range.Combine(kx, 1, kx, -1, x)
	return k.Range.Dot(kx, kx) == 0
}

type davisYin[V any] struct {
	promise[space.Pair[V, V]]
	compositeTerms[V]
	outer  func(dst V, gamma float64, v V)
	space  space.Space[V]
	metric *bregman.SplittingMetric[V]
	y      V
	hint   [1]space.Pair[V, V]
}

func (m *davisYin[V]) Step(out *framework.Step[space.Pair[V, V]], in *framework.State[space.Pair[V, V]]) error {
	s, gamma := m.space, m.metric.StepSize
	x, b, y := out.Trial.First, out.Trial.Second, m.y
	s.Combine(x, 1, in.Point.First, gamma, in.Point.Second) // v
	m.outer(y, gamma, x)
	s.Combine(b, 1/gamma, x, -1/gamma, y)
	s.Combine(x, 2, y, -1, x) // y − γb
	if m.smooth != nil {
		m.smooth.start(y, false)
		s.Combine(x, 1, x, -gamma, m.smooth.atPoint)
	}
	m.backward.Apply(x, gamma, x, nil)
	if m.smooth != nil {
		out.Epsilon = m.smooth.epsilon(y, x)
		m.hint[0] = space.Pair[V, V]{First: y, Second: b}
		out.Hint.Points = m.hint[:]
	}
	s.Copy(out.Next.First, x)
	s.Copy(out.Next.Second, b)
	return nil
}
