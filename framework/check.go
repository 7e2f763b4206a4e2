package framework

import (
	"math"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/rounding"
	"github.com/nehpe/nehpe/space"
)

// precision holds the coefficients of the allowance on the square roots of (17).
// Rounding perturbs the points, so it is there, and not on the distances, that
// an allowance proportional to the size of the points belongs.
type precision struct {
	perSize   float64 // c·u
	perLength float64 // the relative error of a sum over the coordinates
	underflow float64 // the length below which coordinates or their squares lose digits
	// suspicion is √u: rounding is not expected to explain more of a point's size.
	suspicion float64
}

func newPrecision(dim int, roundoff float64) precision {
	p := precision{
		perSize: rounding.Factor * roundoff, perLength: float64(dim) * 0x1p-53, underflow: 0x1p-500, suspicion: math.Sqrt(roundoff),
	}
	if roundoff > 0x1p-53 {
		p.underflow = 0x1p-120
	}
	return p
}

// accepts is the test that the engine lends to its instance.
func (r *run) accepts(candidate *proposal) bool {
	record := Record{K: r.k + 1, Mu: r.mu}
	if r.check(&record, candidate, true) == "" {
		return true
	}
	r.floor.noteRefusal(r.steps, candidate.Lambda)
	return false
}

// check measures a step into record, and returns the first condition that it
// breaks. Every comparison is written so that a NaN fails it. tentative says that
// the instance only asks.
func (r *run) check(record *Record, step *proposal, tentative bool) Condition {
	setting, now := &r.setting, &r.current
	record.Lambda, record.Epsilon, record.Eta, record.PreviousEta = step.Lambda, step.Epsilon, step.Eta, r.eta
	if record.K == 1 {
		record.PreviousEta = step.InitialEta
	}
	if broken := checkScalars(setting, record.K, step); broken != "" {
		return broken
	}
	inRange := step.Lambda >= setting.Lambda && step.Epsilon >= 0 && step.Eta >= 0
	if !inRange { // reconsider decides whether that is rounding
		record.Lambda, record.Epsilon, record.Eta = max(step.Lambda, setting.Lambda), max(step.Epsilon, 0), max(step.Eta, 0)
	}

	lengths := r.driver.measure(record.Lambda)
	record.Before, record.After = lengths.Before, lengths.After
	record.Regularized, record.Residual = lengths.Regularized, lengths.Residual
	carried := (1 - setting.Tau) * record.PreviousEta
	record.Left = lengths.After + record.Lambda*record.Epsilon + record.Eta // (17)
	record.Right = setting.Sigma*lengths.Before + carried

	length, pull := math.Sqrt(2*(lengths.Before+carried)), record.Lambda*r.mu
	r.size = lengths.Size + math.Sqrt(2*lengths.Before) + r.target.pointOffset
	scale := (1+pull)*r.size + pull*r.anchorSize + record.Lambda*r.target.valueOffset + step.Scale
	record.Allowance = r.precision.perSize*scale + r.precision.perLength*length + r.precision.underflow
	record.Verified = length > record.Allowance

	if contains := setting.Geometry.Contains; contains != nil && (!contains(now.Trial) || !contains(now.Next)) {
		if space.CheckFinite(r.space, now.Trial) != nil || space.CheckFinite(r.space, now.Next) != nil {
			return Finite
		}
		return Domain
	}
	if !numeric.Finite(record.Left + record.Right + record.Allowance + record.Regularized + record.Residual) {
		return Finite
	}
	if inRange && (record.Left <= record.Right || record.excess() <= record.Allowance) {
		return ""
	}
	return r.reconsider(record, step, length, tentative)
}

// excess is by how much √(2·side) is larger on the left of (17) than on the right.
func (r *Record) excess() float64 { return math.Sqrt(2*r.Left) - math.Sqrt(2*r.Right) }

func checkScalars(s *Setting[vector], k int, step *proposal) Condition {
	switch {
	case !numeric.Finite(step.Lambda + step.Epsilon + step.Eta + step.InitialEta + step.Scale):
		return Finite
	case step.InitialEta < 0 || step.Scale < 0 || step.Eta < 0 && s.Tau == 0:
		return Nonnegative
	case step.InitialEta != 0 && k > 1:
		return InitialEta
	case s.Tau == 0 && step.Eta+step.InitialEta != 0:
		return NoEta
	}
	return ""
}
