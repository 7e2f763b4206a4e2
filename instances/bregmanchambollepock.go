package instances

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/bregman"
)

func init() {
	addBuiltIn(Method{
		Name: "bregman-chambolle-pock", Summary: "primal-dual hybrid gradient in Bregman geometries",
		Needs:     "a composite problem; A and B⁻¹ the normal cones of the geometries' sets, or with resolvents where there is none",
		Reference: "Chambolle and Pock (2016)",
		Schedules: []framework.Schedule{framework.Plain, framework.Halpern, framework.Anderson},
		Composite: preset(BregmanChambollePock[Vector, Vector], PrimalDualSettings{Adaptive: true}),
	})
}

// BregmanChambollePock returns the primal-dual method of Chambolle and Pock (2016) in the problem's
// Geometry w₁ and DualGeometry w₂. From z₋ = (x₋, b₋) it takes two steps of a [MirrorResolvent],
//
//	0 ∈ s(A(x) + C(x₋) + K*b₋) + ∇w₁(x) − ∇w₁(x₋),
//	0 ∈ t(B⁻¹(b) − K(2x − x₋)) + ∇w₂(b) − ∇w₂(b₋),
//
// and z̃ = z₊ = (x, b), with λ = 1 in the [bregman.Coupling] w = w₁/s + w₂/t − ⟨Kx, b⟩.
//
// The two lines say that r ∈ (A(x) + C(x₋) + K*b, B⁻¹(b) − Kx). Without C, or with a constant one,
// that is (16) with ε = 0, and (17) holds with σ = 0. Otherwise ε ≤ L‖x − x₋‖²/4 in the seminorm of
// w₁, as in [CondatVu]. With N the problem's Norm, or else [bregman.MapNorm], (8) and Young's
// inequality give 2·d(z₋→z̃) ≥ (m₁/s − tN²/m₂)‖x − x₋‖². So (17) holds with σ = L/(2(m₁/s − tN²/m₂)).
//
// The settings are read with s/m₁ for s, t/m₂ for t and N for ‖K‖, and stN² must be below m₁m₂. A
// gradient's L in the 1-norm can be far below its Euclidean one, so there the method backtracks.
//
// With a geometry it takes only the plain schedule. With none it is [ChambollePock], or [CondatVu]
// if there is a C. An entropy with no shift has a residual that does not vanish at a solution on the
// boundary, so shift it, or stop by a [framework.Goal].
func BregmanChambollePock[V, W any](p operator.Composite[V, W], settings PrimalDualSettings) (_ framework.Instance[space.Pair[V, W]], err error) {
	defer named("Bregman Chambolle–Pock", &err)
	t, err := p.Operator()
	if err != nil {
		return nil, err
	}
	whole, _ := p.Completed() // it fails only if Operator does
	if p.Geometry.Space == nil && p.DualGeometry.Space == nil {
		if p.Map = whole.Map; p.Norm > 0 {
			p.Map.Bound = p.Norm
		}
		return newCondatVu(t, p, settings)
	}
	if err := cmp.Or(checkSetting("StepSize", settings.StepSize), checkSetting("DualStepSize", settings.DualStepSize)); err != nil {
		return nil, err
	}
	terms, err := splitComposite(p, whole.Map.Domain)
	if err != nil {
		return nil, err
	}
	m := &bregmanPrimalDual[V, W]{smooth: terms.smooth, domain: whole.Map.Domain, image: whole.Map.Range}
	if err := m.resolveTerms(&p); err != nil {
		return nil, err
	}
	limits := mirrorLimits{stepLimits{norm: p.Norm}, cmp.Or(p.Geometry.Convexity, 1), cmp.Or(p.DualGeometry.Convexity, 1)}
	if p.Norm > 0 {
		m.checkNorm = normCheck(&whole)
	} else if limits.norm, err = bregman.MapNorm(whole.Map, p.Geometry, p.DualGeometry); err != nil {
		return nil, fmt.Errorf("%w: %w; give the problem a Norm", ErrNotApplicable, err)
	}
	limits.smooth = constantIn(p.Geometry, &terms)
	if terms.constantUnknown() && settings.StepSize > 0 && settings.DualStepSize == 0 { // K then takes half of m₁/s
		limits.smooth = defaultSigma * limits.primal / settings.StepSize
	}
	steps, sigma, err := limits.choose(settings)
	if err != nil {
		return nil, err
	}
	if m.coupling, err = bregman.NewCoupling(whole.Map, p.Geometry, p.DualGeometry, limits.norm, steps.primal, steps.dual); err != nil {
		return nil, err
	}
	m.setting = framework.Setting[space.Pair[V, W]]{Operator: t, Geometry: m.coupling.Geometry(), Sigma: sigma, Lambda: 1}
	if !terms.constantUnknown() {
		return m, nil
	}
	if settings.StepSize > 0 {
		m.setting.Sigma = unknownSigma
		return m, nil
	}
	return &searchedCoupling[V, W]{coupling: m.coupling, Instance: newConstantSearch(m, p.Smooth, func(constant float64) {
		limits.smooth = constant
		steps, _, _ := limits.choose(settings) // only a given StepSize can be refused
		m.coupling.StepSize, m.coupling.DualStepSize = steps.primal, steps.dual
	})}, nil
}

type bregmanPrimalDual[V, W any] struct {
	promise[space.Pair[V, W]]
	domain   space.Space[V]
	image    space.Space[W]
	coupling *bregman.Coupling[V, W]
	smooth   *smoothTerm[V] // C, or nil
	primal   MirrorResolvent[V]
	dual     MirrorResolvent[W]
	// checkNorm is nil unless the problem states its Norm.
	checkNorm func(from, to space.Pair[V, W], before, after W) error
}

func (m *bregmanPrimalDual[V, W]) resolveTerms(p *operator.Composite[V, W]) error {
	const advice = "the Condat–Vũ method takes any term with a resolvent"
	inverse, err := operator.Inverse(p.Outer)
	if err != nil {
		return err
	}
	if m.primal, err = NewMirrorResolvent(m.domain, p.Geometry, p.Backward); err != nil {
		return fmt.Errorf("the Backward term, and Geometry: %w; %s", err, advice)
	}
	if m.dual, err = NewMirrorResolvent(m.image, p.DualGeometry, inverse); err != nil {
		return fmt.Errorf("the inverse of Outer, and DualGeometry: %w; %s", err, advice)
	}
	return nil
}

func (m *bregmanPrimalDual[V, W]) Step(out *framework.Step[space.Pair[V, W]], in *framework.State[space.Pair[V, W]]) error {
	from, x, b := in.Point, out.Trial.First, out.Trial.Second
	before := m.coupling.Begin(x, from, in.K > 1) // Kx₋, and x = K*b₋
	if m.smooth != nil {
		m.smooth.start(from.First, in.K > 1)
		m.domain.Combine(x, 1, x, 1, m.smooth.atPoint)
	}
	m.primal.Step(x, m.coupling.StepSize, x, from.First)
	if m.smooth != nil {
		out.Epsilon = m.smooth.epsilon(from.First, x)
	}
	after := m.coupling.Arrive(x)
	m.image.Combine(b, -2, after, 1, before)
	m.dual.Step(b, m.coupling.DualStepSize, b, from.Second)
	m.domain.Copy(out.Next.First, x)
	m.image.Copy(out.Next.Second, b)
	if m.checkNorm != nil {
		return m.checkNorm(from, out.Trial, before, after)
	}
	return nil
}

// normCheck returns a test of the problem's Norm on a step, given Kx at its two ends. With too
// small a Norm w is not convex, and the engine would see only a distance that makes no sense.
//
//go:noinline
func normCheck[V, W any](p *operator.Composite[V, W]) func(from, to space.Pair[V, W], before, after W) error {
	domain, image, norm := p.Map.Domain, p.Map.Range, p.Norm
	primal, dual := p.Geometry.Norm, p.DualGeometry.Norm
	if primal == nil {
		primal = bregman.Euclidean(domain).Norm
	}
	if dual == nil {
		dual = bregman.Euclidean(image).Norm
	}
	x, b, slack := domain.New(), image.New(), math.Sqrt(max(domain.Roundoff(), image.Roundoff()))
	return func(from, to space.Pair[V, W], before, after W) error {
		domain.Combine(x, 1, to.First, -1, from.First)
		image.Combine(b, 1, to.Second, -1, from.Second)
		seen := math.Abs(image.Dot(after, b)-image.Dot(before, b)) / dual(b)
		// A step so short that its products may underflow shows nothing.
		if length := primal(x); seen > norm*length && length > 0x1p-60 && dual(b) > 0x1p-60 &&
			seen > norm*(length+slack*(primal(from.First)+primal(to.First))) {
			return fmt.Errorf("instances: the problem's Norm is %g, but a step shows that it is at least %g", norm, seen/length)
		}
		return nil
	}
}

// constantIn returns C's L in the seminorm of g, or 0 if there is none or it is to be searched for.
func constantIn[V any](g bregman.Geometry[V], terms *compositeTerms[V]) float64 {
	if terms.constant == 0 || g.Space == nil || hasEuclideanNorm(g) {
		return terms.constant
	}
	if isGradient(terms.smooth.c) {
		terms.smooth.measured = true
		return 0
	}
	// If the seminorm ignores signs, ‖x‖₂ ≤ ‖x‖₁ ≤ ‖(1, …, 1)‖*·‖x‖.
	ones := g.Space.New()
	g.Space.SetCoordinates(ones, slices.Repeat([]float64{1}, g.Space.Dim()))
	return terms.constant * math.Pow(g.Completed().DualNorm(ones), 2)
}

// A searchedCoupling is a search on L whose geometry has the moduli of the present steps.
type searchedCoupling[V, W any] struct {
	framework.Instance[space.Pair[V, W]]
	coupling *bregman.Coupling[V, W]
}

func (m *searchedCoupling[V, W]) Setting() framework.Setting[space.Pair[V, W]] {
	setting := m.Instance.Setting()
	setting.Geometry = m.coupling.Geometry()
	return setting
}

// mirrorLimits are N and L, with m₁ and m₂. The Euclidean rules hold for s/m₁ and t/m₂.
type mirrorLimits struct {
	stepLimits
	primal, dual float64
}

func (l mirrorLimits) choose(settings PrimalDualSettings) (stepPair, float64, error) {
	s, t := settings.StepSize, settings.DualStepSize
	steps, sigma, err := l.stepLimits.choose(PrimalDualSettings{StepSize: s / l.primal, DualStepSize: t / l.dual})
	if err != nil {
		err = fmt.Errorf("the StepSize s = %g and the DualStepSize t = %g do not satisfy m₁/s − tN²/m₂ > L/2, with m₁ = %g, m₂ = %g, N = %g and L = %g",
			s, t, l.primal, l.dual, l.norm, l.smooth)
	}
	return stepPair{cmp.Or(s, steps.primal*l.primal), cmp.Or(t, steps.dual*l.dual)}, sigma, err
}
