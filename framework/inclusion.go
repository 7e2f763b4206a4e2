package framework

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nehpe/nehpe/enlargement"
	"github.com/nehpe/nehpe/internal/checker"
	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/rounding"
	"github.com/nehpe/nehpe/internal/structure"
)

// operators are those of a setting, in coordinates.
type operators struct {
	operator *structure.Node // T
	strong   *structure.Node // S, or nil
	whole    *structure.Node // S + T
}

// operatorsOf takes S + T, which is a sum of those two if there is an S.
func operatorsOf(whole *structure.Node, hasStrong bool) operators {
	if !hasStrong {
		return operators{operator: whole, whole: whole}
	}
	strong, t := whole.Terms[0], whole.Terms[1]
	strong.Name, t.Name = "Strong", cmp.Or(t.Name, "T")
	return operators{operator: t, strong: strong, whole: whole}
}

// A target is what the claims made under one setting are checked against.
type target struct {
	operators
	gauge rounding.Gauge
	precision
	sigma, tau float64
	// pointOffset and valueOffset are the sizes of the constants inside S + T.
	pointOffset, valueOffset float64
}

func newTarget(setting *Setting[vector], terms operators) (*target, error) {
	s := setting.Geometry.Space
	t := &target{operators: terms, precision: newPrecision(s.Dim(), s.Roundoff()), sigma: setting.Sigma, tau: setting.Tau}
	t.gauge = rounding.NewGauge(t.whole, setting.Geometry)
	if i := slices.IndexFunc(t.gauge.Stated, func(h float64) bool { return !(h >= 0) }); i >= 0 {
		return nil, fmt.Errorf("the geometry's Stiffness of coordinate %d is %v", i, t.gauge.Stated[i])
	}
	t.pointOffset, t.valueOffset = t.whole.Offsets(t.gauge.Stated)
	return t, nil
}

// A statement is the inclusion (31) of a step, or (25) of an average.
type statement struct {
	checker.Claim
	against *structure.Node
	step    *rounding.Step
	record  Record
}

// state makes s say r̃ ∈ T^[ε](z̃), with the rounding that the step's record allows, and returns it.
func (t *target) state(s *statement, step *rounding.Step, record Record, hints, parts [][]float64) *statement {
	hints = append(append(s.Hints[:0], hints...), step.Point, step.Next)
	*s = statement{against: t.whole, step: step, record: record, Claim: checker.Claim{
		Point: step.Trial, Value: step.Value, Epsilon: record.Epsilon, Hints: hints, Parts: parts,
		Rounding: checker.Rounding{PointError: record.Allowance, ValueError: record.Allowance / record.Lambda, Stiffness: t.gauge.Stated},
	}}
	if t.strong != nil && t.strong.Apply != nil { // (16) enlarges T alone, which says more than enlarging S + T
		s.against, s.Value = t.operator, make([]float64, len(step.Value))
		t.strong.Apply(s.Value, step.Trial)
		s.ValueError += t.perSize * floats.Norm(s.Value, 2)
		floats.SubTo(s.Value, step.Value, s.Value)
	}
	return s
}

// A finding is the verdict on a statement.
type finding struct {
	verdict enlargement.Verdict
	// slack is what a proof used, and otherwise what the check allowed.
	slack
	// detail says why there is no proof.
	detail string
	err    error
}

// decide gives a statement all the rounding that its step can have had, so that a
// refutation is a true accusation. A proof with that much says little until its slack is
// seen to be small.
func (t *target) decide(s *statement, mode checker.Mode) finding {
	if sum := kernel.SumAbs(s.Value) + s.Epsilon + s.ValueError; !numeric.Finite(sum) {
		return finding{err: t.violation(Inclusion, s.record, "r̃ₖ is not finite: "+cmp.Or(
			checker.NotFinite(t.whole, s.record.Lambda, s.Point), "the geometry's Gradient overflowed or returned NaN"))}
	}
	if value, epsilon, proved := checker.ProveByOwnRule(s.against, t.gauge.Roundoff, &s.Claim); proved {
		return finding{verdict: enlargement.Proved, slack: slack{value: value, own: value, epsilon: epsilon}}
	}
	claim := s.Claim
	answer := checker.Prove(s.against, t.gauge.Roundoff, &claim, mode)
	if !answer.Proved {
		t.addMeasuredRounding(&claim.Rounding, s.step)
		// An ε of the form ⟨q, z₊ − z̃⟩ has the rounding of q, even in a block where q is 0.
		claim.EpsilonError += s.ValueError * math.Sqrt(2*s.record.After)
		answer = checker.Check(s.against, t.gauge.Roundoff, &claim, mode)
	}
	allowed := slack{point: claim.PointError, value: claim.ValueError, epsilon: claim.EpsilonError}
	switch record := s.record; {
	case answer.Contradiction != nil:
		detail := s.against.NameOf(answer.Contradiction.Term) + " " + answer.Contradiction.Detail
		return finding{slack: allowed, err: t.violation(Modulus, record, detail)}
	case answer.Proved:
		return finding{verdict: enlargement.Proved, slack: t.slackOf(s, answer.Used, t.gauge.Stated)}
	case answer.Refuted:
		record.Inclusion = enlargement.Refuted
		return finding{verdict: enlargement.Refuted, slack: allowed, err: t.violation(Inclusion, record, t.explainRefutation(s, &answer))}
	}
	if culprit := checker.NotFinite(s.against, s.record.Lambda, s.Point); culprit != "" {
		answer.Reason += ": " + culprit
	}
	allowed.counted = math.Inf(1) // without a proof, nothing bounds the residual
	return finding{slack: allowed, detail: explainUndecided(s, &answer)}
}

// longestRatio keeps a σ within rounding of 1 from excusing everything.
const longestRatio = 1 << 26

func (t *target) addMeasuredRounding(r *checker.Rounding, step *rounding.Step) {
	scales := t.gauge.Measure(step)
	more := t.perSize * scales.Total(step.Lambda, step.Mu)
	// By (17), z̃ may lie 1/(1 − √σ) times as far as z₊: a method may find it with a step that
	// much longer than λₖ, as projective splitting does.
	longer := t.perSize * scales.Value * step.Lambda * min(1/(1-math.Sqrt(t.sigma)), longestRatio)
	floats.Scale(t.perSize, scales.Points)
	floats.Scale(t.perSize, scales.Values)
	r.PointError, r.ValueError, r.EpsilonError = r.PointError+more+longer, r.ValueError+more/step.Lambda, r.EpsilonError+t.perSize*scales.Functions
	r.Stiffness, r.PointErrors, r.ValueErrors = scales.Stiffness, scales.Points, scales.Values
}

// plainStep returns a step in coordinates, with its r̃ = ∇(dw)_z₊(z₋)/λ − μ∇(dw)_z₀(z̃).
func (r *run) plainStep(record *Record, point, trial, next vector) *rounding.Step {
	return r.fillStep(newPlainStep(r.space.Dim()), record, point, trial, next)
}

func newPlainStep(n int) *rounding.Step {
	return &rounding.Step{Point: make([]float64, n), Trial: make([]float64, n), Next: make([]float64, n), Value: make([]float64, n)}
}

// fillStep is plainStep into dst.
func (r *run) fillStep(dst *rounding.Step, record *Record, point, trial, next vector) *rounding.Step {
	s, value, pull := r.space, r.scratch[0], r.scratch[1]
	r.setting.Geometry.Gradient(value, next, point)
	if record.Mu == 0 {
		s.Combine(value, 1/record.Lambda, value, 0, value)
	} else {
		r.setting.Geometry.Gradient(pull, r.anchor, trial)
		s.Combine(value, 1/record.Lambda, value, -record.Mu, pull)
	}
	s.Coordinates(dst.Point, point)
	s.Coordinates(dst.Trial, trial)
	s.Coordinates(dst.Next, next)
	s.Coordinates(dst.Value, value)
	*dst = rounding.Step{
		Anchor: r.plainAnchor, Point: dst.Point, Trial: dst.Trial, Next: dst.Next, Value: dst.Value,
		Lambda: record.Lambda, Mu: record.Mu, Reach: r.floor.reach,
	}
	return dst
}
