package framework

import (
	"fmt"
	"math"

	"github.com/nehpe/nehpe/space"
)

// roundingFactor is the c of the allowance c·u·scale. Small, well-conditioned
// problems need about 11; at 32, a step of 1e-9 of the point's size in float64
// is still checked to one part in 10⁵.
const roundingFactor = 32

// rounding holds the coefficients of the allowance on the square roots of (17).
// Rounding perturbs the points, so it is there, and not on the distances, that
// an allowance proportional to the size of the points belongs.
type rounding struct {
	perSize   float64 // c·u
	perLength float64 // the relative error of a sum over the coordinates
	underflow float64 // the length below which coordinates or their squares lose digits
}

func newRounding[V any](s space.Space[V]) rounding {
	r := rounding{perSize: roundingFactor * s.Roundoff(), perLength: float64(s.Dim()) * 0x1p-53, underflow: 0x1p-500}
	if s.Roundoff() > 0x1p-53 {
		r.underflow = 0x1p-120
	}
	return r
}

// accepts is the test that the engine lends to its instance.
func (r *run[V]) accepts(candidate *Step[V]) bool {
	record := Record{K: r.k + 1, Mu: r.mu}
	return r.check(&record, candidate) == ""
}

// check measures a step into record, and returns the first condition that it
// breaks. Every comparison is written so that a NaN fails it.
func (r *run[V]) check(record *Record, step *Step[V]) Condition {
	setting, m := &r.setting, &r.move
	record.Lambda, record.Epsilon, record.Eta, record.PreviousEta = step.Lambda, step.Epsilon, step.Eta, r.eta
	if record.K == 1 {
		record.PreviousEta = step.InitialEta
	}
	if broken := setting.checkScalars(record.K, step); broken != "" {
		return broken
	}

	m.Point = r.current.Point
	m.Trial = step.Trial
	m.Next = step.Next
	m.Lambda, m.Mu = step.Lambda, r.mu
	lengths := setting.Geometry.Measure(m)
	record.Before, record.After = lengths.Before, lengths.After
	record.Regularized, record.Residual = lengths.Regularized, lengths.Residual
	carried := (1 - setting.Tau) * record.PreviousEta
	record.Left = lengths.After + step.Lambda*step.Epsilon + step.Eta // (17)
	record.Right = setting.Sigma*lengths.Before + carried

	length, pull := math.Sqrt(2*(lengths.Before+carried)), step.Lambda*r.mu
	size := lengths.Size + math.Sqrt(2*lengths.Before) + r.target.pointOffset
	scale := (1+pull)*size + pull*r.anchorSize + step.Lambda*r.target.valueOffset + step.Scale
	record.Allowance = r.rounding.perSize*scale + r.rounding.perLength*length + r.rounding.underflow
	record.Verified = length > record.Allowance

	if contains := setting.Geometry.Contains; contains != nil && (!contains(step.Trial) || !contains(step.Next)) {
		if space.CheckFinite(r.space, step.Trial) != nil || space.CheckFinite(r.space, step.Next) != nil {
			return Finite
		}
		return Domain
	}
	if !finite(record.Left + record.Right + record.Allowance + record.Regularized + record.Residual) {
		return Finite
	}
	if record.Left <= record.Right || math.Sqrt(2*record.Left) <= math.Sqrt(2*record.Right)+record.Allowance {
		return ""
	}
	return RelativeError
}

func (s *Setting[V]) checkScalars(k int, step *Step[V]) Condition {
	switch {
	case !finite(step.Lambda + step.Epsilon + step.Eta + step.InitialEta + step.Scale):
		return Finite
	case step.Lambda < s.Lambda:
		return StepSize
	case step.Epsilon < 0 || step.Eta < 0 || step.InitialEta < 0 || step.Scale < 0:
		return Nonnegative
	case step.InitialEta != 0 && k > 1:
		return InitialEta
	case s.Tau == 0 && step.Eta+step.InitialEta != 0:
		return NoEta
	}
	return ""
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

func (r *run[V]) violation(broken Condition, record Record, detail string) *Violation {
	return &Violation{Condition: broken, Record: record, Sigma: r.setting.Sigma, Tau: r.setting.Tau, Detail: detail}
}

// explain gives the terms of the condition that the current step broke.
func (r *run[V]) explain(broken Condition) string {
	now, step := &r.current, &r.step
	scalars := fmt.Sprintf("λₖ = %g, εₖ = %g, ηₖ = %g, η₀ = %g, Scale = %g",
		step.Lambda, step.Epsilon, step.Eta, step.InitialEta, step.Scale)
	switch broken {
	case RelativeError:
		return fmt.Sprintf("d(zₖ→z̃ₖ) + λₖ·εₖ + ηₖ = %.6g + %.6g·%.6g + %.6g = %.6g exceeds "+
			"σ·d(zₖ₋₁→z̃ₖ) + (1−τ)·ηₖ₋₁ = %.6g·%.6g + %.6g·%.6g = %.6g, beyond the allowance %.3g on √(2·side)",
			now.After, now.Lambda, now.Epsilon, now.Eta, now.Left,
			r.setting.Sigma, now.Before, 1-r.setting.Tau, now.PreviousEta, now.Right, now.Allowance)
	case StepSize:
		return fmt.Sprintf("λₖ = %g, λ = %g", step.Lambda, r.setting.Lambda)
	case Domain:
		if !r.setting.Geometry.Contains(step.Trial) {
			return "z̃ₖ is outside"
		}
		return "zₖ is outside"
	case Finite:
		if err := space.CheckFinite(r.space, step.Trial); err != nil {
			return "in z̃ₖ, " + err.Error()
		}
		if err := space.CheckFinite(r.space, step.Next); err != nil {
			return "in zₖ, " + err.Error()
		}
		return fmt.Sprintf("%s, d(zₖ₋₁→z̃ₖ) = %g, d(zₖ→z̃ₖ) = %g, ‖rₖ‖* = %g, allowance = %g",
			scalars, now.Before, now.After, now.Regularized, now.Allowance)
	default:
		return fmt.Sprintf("%s, at step %d of the cycle", scalars, now.K)
	}
}
