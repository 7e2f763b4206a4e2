package instances

import (
	"cmp"
	"fmt"
	"math"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/bregman"
	"github.com/nehpe/nehpe/space/linear"
)

// ProjectionSettings are the parameters of [ProjectiveSplitting] and [Spingarn], which
// resolve all the terms independently, and then project.
type ProjectionSettings struct {
	// StepSize is the primal step s, and DualStepSize is t. Any positive pair converges.
	// One that is 0 follows from the other and ‖K‖. If both are, s comes from the moduli
	// of C + A, or else t from those of B, or else s is 1. So the iterates do not depend
	// on the units of Kx, nor, given a Lipschitz constant, on those of x or of the terms.
	StepSize, DualStepSize float64
	// Adaptive lets √(s/t) follow the ratio of the point's movement to the multiplier's,
	// between the cycles of the Halpern and Anderson schedules and boundedly often. It keeps st.
	Adaptive bool
}

// A projection is what the two methods share. With S(x, b) = (K*b, −Kx) and D = diag(1/s, 1/t),
// it finds the z̃ with Dz₋ − Sz₋ ∈ Dz̃ + (A × B⁻¹)(z̃). For e = z₋ − z̃, then (D − S)e ∈ T(z̃).
type projection[V, W any] struct {
	promise[space.Pair[V, W]]
	k        linear.Map[V, W]
	backward Resolvent[V]
	outer    func(dst W, gamma float64, v W)
	steps    stepPair
	coupling float64          // st‖K‖², which bounds the square of D⁻¹S in the norm of D
	e        space.Pair[V, W] // z₋ − z̃
}

// newProjection leaves the geometry and λ to the method. coupling is its default st‖K‖².
func newProjection[V, W any](p operator.Composite[V, W], settings ProjectionSettings, coupling float64) (*projection[V, W], error) {
	t, err := p.Operator()
	if err = cmp.Or(err, checkSetting("StepSize", settings.StepSize), checkSetting("DualStepSize", settings.DualStepSize)); err != nil {
		return nil, err
	}
	if p, err = withoutSmooth(p, "Condat–Vũ"); err != nil {
		return nil, err
	}
	whole, err := p.Completed()
	if err != nil {
		return nil, err
	}
	terms, err := splitComposite(p, whole.Map.Domain)
	if err != nil {
		return nil, err
	}
	norm, err := linear.Norm(whole.Map)
	if err != nil {
		return nil, err
	}
	m := &projection[V, W]{k: whole.Map, backward: terms.backward, outer: p.Outer.Resolve, e: t.Space.New()}
	m.steps = stepPair{settings.StepSize, settings.DualStepSize}
	if m.steps == (stepPair{}) {
		if s, known := resolventStep(p.Backward); known {
			m.steps.primal = s
		} else if inverse, known := resolventStep(p.Outer); known {
			m.steps.dual = 1 / inverse
		}
	}
	if m.steps, m.coupling, err = m.steps.coupled(norm, coupling); err != nil {
		return nil, err
	}
	m.setting = framework.Setting[space.Pair[V, W]]{Operator: t, Sigma: m.coupling / (1 + m.coupling)}
	if settings.Adaptive {
		m.adapt()
	}
	return m, nil
}

// coupled fills in the steps that are 0, so that st‖K‖² is as wanted, and returns what it is.
func (p stepPair) coupled(norm, wanted float64) (_ stepPair, coupling float64, err error) {
	unit := cmp.Or(norm, 1)
	if p.dual == 0 {
		p.primal = cmp.Or(p.primal, 1)
		p.dual = wanted / (p.primal * unit) / unit
	} else if p.primal == 0 {
		p.primal = wanted / (p.dual * unit) / unit
	}
	coupling = (p.primal * norm) * (p.dual * norm)
	if product := p.primal * p.dual; !numeric.Finite(product+1/product+1/p.primal+1/p.dual) || !(coupling/(1+coupling) < 1) {
		return p, 0, fmt.Errorf("the StepSize s = %g and the DualStepSize t = %g are out of range, with ‖K‖ ≤ %g: "+
			"st must be a normal number, and st‖K‖² below 2⁵³", p.primal, p.dual, norm)
	}
	return p, coupling, nil
}

func (m *projection[V, W]) adapt() {
	initial := m.steps
	ratio := newBalance(m.k.Domain, m.k.Range, math.Sqrt(initial.primal)/math.Sqrt(initial.dual), math.Inf(1))
	m.setting.Reset = func() {
		ratio.reset()
		m.steps = initial
	}
	m.setting.Retune = func(from, to space.Pair[V, W]) (bool, error) {
		changed := ratio.follow(from, to)
		factor := ratio.value / ratio.initial
		m.steps = stepPair{initial.primal * factor, initial.dual / factor}
		return changed, nil
	}
}

// cross sets dst = (K*b, Kx) for z = (x, b), which is Sz but for a sign.
func (m *projection[V, W]) cross(dst, z space.Pair[V, W]) {
	if m.k.Both != nil {
		m.k.Both(dst.Second, z.First, dst.First, z.Second)
		return
	}
	m.k.Apply(dst.Second, z.First)
	m.k.Adjoint(dst.First, z.Second)
}

// resolve sets trial to z̃, and e, for the point z₋.
func (m *projection[V, W]) resolve(trial, point space.Pair[V, W]) {
	k, s, t, v := &m.k, m.steps.primal, m.steps.dual, m.e
	m.cross(v, point)
	k.Domain.Combine(trial.First, 1, point.First, -s, v.First)
	m.backward.Apply(trial.First, s, trial.First, nil)
	// By Moreau's identity, (I + tB⁻¹)⁻¹(tv) = t(v − (I + B/t)⁻¹(v)).
	k.Range.Combine(v.Second, 1, v.Second, 1/t, point.Second)
	m.outer(trial.Second, 1/t, v.Second)
	k.Range.Combine(trial.Second, t, v.Second, -t, trial.Second)
	m.setting.Operator.Space.Combine(m.e, 1, point, -1, trial)
}

// square returns ⟨Dz, z⟩.
func (m *projection[V, W]) square(z space.Pair[V, W]) float64 {
	return m.k.Domain.Dot(z.First, z.First)/m.steps.primal + m.k.Range.Dot(z.Second, z.Second)/m.steps.dual
}

// dualSquare returns ⟨D⁻¹v, v⟩.
func (m *projection[V, W]) dualSquare(v space.Pair[V, W]) float64 {
	return m.steps.primal*m.k.Domain.Dot(v.First, v.First) + m.steps.dual*m.k.Range.Dot(v.Second, v.Second)
}

// geometry returns w(z) = square(z)/2, with the gradient that apply gives, for a form that is at
// most factor·⟨Dz, z⟩. It follows the steps.
//
//go:noinline
func (m *projection[V, W]) geometry(
	square func(z space.Pair[V, W]) float64, apply func(dst, z space.Pair[V, W]), factor float64,
) bregman.Geometry[space.Pair[V, W]] {
	type pair = space.Pair[V, W]
	pairs := m.setting.Operator.Space
	difference := pairs.New()
	return bregman.Geometry[pair]{
		Space: pairs, Convexity: 1, Smoothness: 1, Quadratic: true,
		Distance: func(from, to pair) float64 {
			pairs.Combine(difference, 1, to, -1, from)
			return square(difference) / 2
		},
		Gradient: func(dst, from, to pair) {
			pairs.Combine(difference, 1, to, -1, from)
			apply(dst, difference)
		},
		Norm: func(z pair) float64 { return math.Sqrt(square(z)) },
		Size: func(z pair) float64 { return math.Sqrt(factor * m.square(z)) },
		Stiffness: func(dst []float64) {
			n := m.k.Domain.Dim()
			for i := range dst {
				if dst[i] = factor / m.steps.dual; i < n {
					dst[i] = factor / m.steps.primal
				}
			}
		},
	}
}
