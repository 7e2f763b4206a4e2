package instances

import (
	"cmp"
	"fmt"
	"math"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/bregman"
	"github.com/nehpe/nehpe/space/linear"
)

// PrimalDualSettings are the parameters of [ChambollePock] and [CondatVu].
type PrimalDualSettings struct {
	// StepSize is the primal step s, and DualStepSize is t. They must satisfy
	// 1/s − t‖K‖² > L/2, or ≥ 0 without C. One that is 0 is made nearly as long as
	// the other allows; if both are, the moduli set their ratio too. With neither
	// L nor a StepSize, the method backtracks.
	StepSize, DualStepSize float64
	// Adaptive lets √(s/t) follow the ratio of the point's movement to the
	// multiplier's, between the cycles of the Halpern and Anderson schedules and
	// boundedly often. After a change, both steps are nearly as long as is allowed.
	Adaptive bool
}

// CondatVu returns the primal-dual method of Condat (2013) and Vũ (2013) for
// 0 ∈ C(x) + A(x) + K*B(Kx), with C (1/L)-cocoercive. From z₋ = (x₋, b₋),
//
//	x = (I + sA)⁻¹(x₋ − s(C(x₋) + K*b₋)),  b = (I + tB⁻¹)⁻¹(b₋ + tK(2x − x₋)),
//
// and z̃ = z₊ = (x, b), with λ = 1 in w(x, b) = (‖x‖²/s − 2⟨Kx, b⟩ + ‖b‖²/t)/2.
//
// The two lines say that r ∈ (A(x) + C(x₋) + K*b, B⁻¹(b) − Kx), which is (16) for
// ε = L‖x − x₋‖²/4, as in [ForwardBackward]. Minimizing over b shows that
// 2·d(z₋→z̃) ≥ (1/s − t‖K‖²)‖x − x₋‖², so (17) holds with σ = L/(2(1/s − t‖K‖²)).
func CondatVu[V, W any](p operator.Composite[V, W], settings PrimalDualSettings) (_ framework.Instance[space.Pair[V, W]], err error) {
	defer named("Condat–Vũ", &err)
	t, err := p.Operator()
	if err != nil {
		return nil, err
	}
	return newCondatVu(t, p, settings)
}

// ChambollePock returns the primal-dual hybrid gradient method (Chambolle and
// Pock, 2011). It is [CondatVu] with C + A in the place of A, and no C. Then ε = 0
// and σ = 0: the step is an exact resolvent, and all its content is in (16).
func ChambollePock[V, W any](p operator.Composite[V, W], settings PrimalDualSettings) (_ framework.Instance[space.Pair[V, W]], err error) {
	defer named("Chambolle–Pock", &err)
	t, err := p.Operator()
	if err != nil {
		return nil, err
	}
	if p, err = withoutSmooth(p, "Condat–Vũ"); err != nil {
		return nil, err
	}
	return newCondatVu(t, p, settings)
}

func newCondatVu[V, W any](t operator.Operator[space.Pair[V, W]], p operator.Composite[V, W], settings PrimalDualSettings) (framework.Instance[space.Pair[V, W]], error) {
	if err := cmp.Or(checkSetting("StepSize", settings.StepSize), checkSetting("DualStepSize", settings.DualStepSize)); err != nil {
		return nil, err
	}
	whole, err := p.Completed()
	if err != nil {
		return nil, err
	}
	k := whole.Map
	terms, err := splitComposite(p, k.Domain)
	if err != nil {
		return nil, err
	}
	norm, err := linear.Norm(k)
	if err != nil {
		return nil, err
	}
	limits := stepLimits{norm: norm, smooth: terms.constant}
	if terms.constantUnknown() && settings.StepSize > 0 { // K then takes half of 1/s, and leaves C the rest
		limits.smooth = defaultSigma / settings.StepSize
		if settings.DualStepSize > 0 {
			limits.smooth = 0
		}
	}
	steps, sigma, err := limits.choose(settings)
	if err != nil {
		return nil, err
	}
	metric, err := bregman.NewPrimalDualMetric(k, steps.primal, steps.dual)
	if err != nil {
		return nil, err
	}
	m := &condatVu[V, W]{compositeTerms: terms, k: k, metric: metric, outer: p.Outer.Resolve}
	m.setting = framework.Setting[space.Pair[V, W]]{Operator: t, Geometry: metric.Geometry(), Sigma: sigma, Lambda: 1}
	switch {
	case terms.constantUnknown() && settings.StepSize == 0:
		return newConstantSearch(m, p.Smooth, func(constant float64) {
			steps, _, _ := stepLimits{norm, constant}.choose(settings) // only a given StepSize can be refused
			m.setSteps(steps)
		}), nil
	case terms.constantUnknown(): // so there is no range to adapt in
		m.setting.Sigma = unknownSigma
	case settings.Adaptive:
		m.adapt(limits)
	}
	return m, nil
}

type condatVu[V, W any] struct {
	promise[space.Pair[V, W]]
	compositeTerms[V]
	k      linear.Map[V, W]
	metric *bregman.PrimalDualMetric[V, W]
	outer  func(dst W, gamma float64, v W)
}

func (m *condatVu[V, W]) setSteps(steps stepPair) {
	m.metric.StepSize, m.metric.DualStepSize = steps.primal, steps.dual
}

func (m *condatVu[V, W]) adapt(limits stepLimits) {
	initial := stepPair{m.metric.StepSize, m.metric.DualStepSize}
	ratio := newBalance(m.k.Domain, m.k.Range, math.Sqrt(initial.primal/initial.dual), math.Inf(1))
	if limits.smooth > 0 {
		m.setting.Sigma = max(m.setting.Sigma, defaultSigma)
		// Beyond this C limits s, and a larger ratio would only shorten t.
		ratio.largest = max(ratio.initial, 4*limits.norm/limits.smooth)
	}
	m.setting.Reset = func() {
		ratio.reset()
		m.setSteps(initial)
	}
	m.setting.Retune = func(from, to space.Pair[V, W]) (changed bool, err error) {
		if changed = ratio.follow(from, to); changed {
			m.setSteps(limits.balanced(ratio.value))
		}
		return changed, nil
	}
}

func (m *condatVu[V, W]) Step(out *framework.Step[space.Pair[V, W]], in *framework.State[space.Pair[V, W]]) error {
	k, s, t := &m.k, m.metric.StepSize, m.metric.DualStepSize
	from, x, b := in.Point, out.Trial.First, out.Trial.Second
	before := m.metric.Begin(x, from, in.K > 1) // Kx₋, and x = K*b₋
	if m.smooth != nil {
		m.smooth.start(from.First, in.K > 1)
		k.Domain.Combine(x, 1, x, 1, m.smooth.atPoint)
	}
	k.Domain.Combine(x, 1, from.First, -s, x)
	m.backward.Apply(x, s, x, nil)
	if m.smooth != nil {
		out.Epsilon = m.smooth.epsilon(from.First, x)
	}

	// By Moreau's identity, (I + tB⁻¹)⁻¹(tv) = t(v − (I + B/t)⁻¹(v)).
	v := out.Next.Second
	k.Range.Combine(v, 2, m.metric.Arrive(x), -1, before)
	k.Range.Combine(v, 1, v, 1/t, from.Second)
	m.outer(b, 1/t, v)
	k.Range.Combine(b, t, v, -t, b)
	k.Domain.Copy(out.Next.First, x)
	k.Range.Copy(out.Next.Second, b)
	return nil
}

// stepPair holds s and t.
type stepPair struct{ primal, dual float64 }

// stepLimits are ‖K‖ and L. The steps that they choose satisfy
// 1/s = t‖K‖²/coupling + L/(2σ), for the default σ.
type stepLimits struct{ norm, smooth float64 }

// coupling, the largest st‖K‖² chosen, keeps w well conditioned.
const coupling = 0.95

func (l stepLimits) choose(settings PrimalDualSettings) (steps stepPair, sigma float64, err error) {
	s, t := settings.StepSize, settings.DualStepSize
	square, reserve := l.norm*l.norm, l.smooth/(2*defaultSigma)
	switch {
	case s == 0 && t == 0:
		ratio := 1.0
		if l.smooth > l.norm && l.norm > 0 { // so that C and K limit s about equally
			ratio = l.norm / l.smooth
		}
		steps = l.balanced(ratio)
	case s == 0:
		steps = stepPair{1 / cmp.Or(t*square/coupling+reserve, 1), t}
	case t == 0: // a long s is left half of what room there is
		room := max(1/s-reserve, (1/s-l.smooth/2)/2)
		steps = stepPair{s, coupling * room / cmp.Or(square, 1)}
	default:
		steps = stepPair{s, t}
	}
	room := 1/steps.primal - steps.dual*square
	if l.smooth > 0 {
		sigma = l.smooth / (2 * room)
	}
	if !(steps.dual > 0 && room*steps.primal >= -0x1p-50 && sigma >= 0 && sigma < 1) {
		return steps, 0, fmt.Errorf("the StepSize s = %g and the DualStepSize t = %g do not satisfy 1/s − t‖K‖² > L/2, with ‖K‖ ≤ %g and L = %g",
			s, t, l.norm, l.smooth)
	}
	return steps, sigma, nil
}

// balanced returns the steps with √(s/t) = ratio.
func (l stepLimits) balanced(ratio float64) stepPair {
	half, mean := ratio*l.smooth/(4*defaultSigma), 1.0 // mean is √(st)
	if l.norm > 0 || l.smooth > 0 {
		mean = 1 / (half + math.Hypot(half, l.norm/math.Sqrt(coupling)))
	}
	return stepPair{mean * ratio, mean / ratio}
}
