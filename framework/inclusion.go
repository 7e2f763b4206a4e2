package framework

import (
	"fmt"
	"math"
	"slices"

	"github.com/nehpe/nehpe/enlargement"
	"github.com/nehpe/nehpe/internal/structure"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/space"
)

// A target is what the claims made under one setting are checked against.
type target[V any] struct {
	operator  operator.Operator[V] // T
	strong    operator.Operator[V] // S, or absent
	whole     operator.Operator[V] // S + T
	stiffness []float64
	// pointOffset and valueOffset are the sizes of the constants inside S + T.
	pointOffset, valueOffset float64
	scratch                  V
}

func newTarget[V any](setting Setting[V]) (*target[V], error) {
	s := setting.Geometry.Space
	t := &target[V]{operator: setting.Operator, strong: setting.Strong, whole: setting.Operator, scratch: s.New()}
	if setting.Geometry.Stiffness != nil {
		t.stiffness = make([]float64, s.Dim())
		setting.Geometry.Stiffness(t.stiffness)
	}
	var err error
	if t.strong.Space != nil {
		t.whole, err = operator.Sum(t.strong, t.operator)
	}
	if err == nil {
		t.pointOffset, t.valueOffset = structure.Of(t.whole).Offsets(t.stiffness)
	}
	return t, err
}

// stepClaim completes claim, whose Point is z̃, to the inclusion (31) of a step:
// r̃ = ∇(dw)_z₊(z₋)/λ − μ∇(dw)_z₀(z̃) ∈ T^[ε](z̃).
func (r *run[V]) stepClaim(claim *enlargement.Claim[V], scratch V, record *Record, point, next V, hint enlargement.Hint[V]) {
	geometry := &r.setting.Geometry
	geometry.Gradient(claim.Value, next, point)
	geometry.Gradient(scratch, r.anchor, claim.Point)
	r.space.Combine(claim.Value, 1/record.Lambda, claim.Value, -record.Mu, scratch)
	claim.Epsilon = record.Epsilon
	claim.Hint.Points = append(append(claim.Hint.Points[:0], hint.Points...), point, next)
	claim.Hint.Parts = hint.Parts
	claim.Rounding = enlargement.Rounding{
		Point: record.Allowance, Value: record.Allowance / record.Lambda, Stiffness: r.target.stiffness,
	}
}

// decide checks a claim. The error is the violation, if it is refuted or malformed.
func (r *run[V]) decide(t *target[V], claim enlargement.Claim[V], record Record, ergodic bool) (enlargement.Verdict, error) {
	against := t.whole
	if t.strong.Apply != nil && !ergodic {
		// (16) enlarges T alone, which says more than enlarging S + T.
		t.strong.Apply(t.scratch, claim.Point)
		claim.Rounding.Value += r.rounding.perSize * space.Norm(r.space, t.scratch)
		r.space.Combine(t.scratch, 1, claim.Value, -1, t.scratch)
		against, claim.Value = t.operator, t.scratch
	}
	answer, err := enlargement.Check(against, claim)
	if err != nil {
		return enlargement.Undecided, r.violation(Inclusion, record, err.Error())
	}
	if answer.Verdict != enlargement.Refuted {
		return answer.Verdict, nil
	}
	record.Inclusion = enlargement.Refuted
	return enlargement.Refuted, r.violation(Inclusion, record,
		fmt.Sprintf("it claims ε = %.6g, and the least that serves is %.6g or more: %s", claim.Epsilon, answer.Lower, answer.Reason))
}

// An auditor holds what audit mode needs beyond a plain run.
type auditor[V any] struct {
	claim                enlargement.Claim[V]
	scratch              V
	poison               []float64
	point, anchor, after []float64
}

// beforeAuditedStep notes the input, and fills the output with NaN so that a
// vector that the instance leaves unwritten cannot pass.
func (r *run[V]) beforeAuditedStep() {
	s, now := r.space, &r.current
	if r.auditor == nil {
		n := s.Dim()
		r.auditor = &auditor[V]{
			claim: enlargement.Claim[V]{Value: s.New()}, scratch: s.New(), poison: slices.Repeat([]float64{math.NaN()}, n),
			point: make([]float64, n), anchor: make([]float64, n), after: make([]float64, n),
		}
	}
	s.Coordinates(r.auditor.point, now.Point)
	s.Coordinates(r.auditor.anchor, r.anchor)
	s.SetCoordinates(now.Trial, r.auditor.poison)
	s.SetCoordinates(now.Next, r.auditor.poison)
}

func (a *auditor[V]) sameInput(s space.Space[V], point, anchor V) bool {
	s.Coordinates(a.after, point)
	if !slices.Equal(a.after, a.point) {
		return false
	}
	s.Coordinates(a.after, anchor)
	return slices.Equal(a.after, a.anchor)
}

// audit checks the inclusion of the current step.
func (r *run[V]) audit() (err error) {
	a, now := r.auditor, &r.current
	a.claim.Point = now.Trial
	r.stepClaim(&a.claim, a.scratch, &now.Record, now.Point, now.Next, r.step.Hint)
	now.Inclusion, err = r.decide(r.target, a.claim, now.Record, false)
	return err
}
