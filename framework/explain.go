package framework

import (
	"fmt"

	"github.com/nehpe/nehpe/internal/checker"
	"github.com/nehpe/nehpe/internal/numeric/coordinates"
	"github.com/nehpe/nehpe/internal/visible"
	"github.com/nehpe/nehpe/space"
)

func (t *target) violation(broken Condition, record Record, detail string) *Violation {
	return &Violation{Condition: broken, Record: record, Sigma: t.sigma, Tau: t.tau, Detail: detail}
}

// explain returns the error for the condition that the current step broke.
func (r *run) explain(broken Condition) *Violation {
	now, step, s := &r.current, &r.proposal, r.space
	detail := fmt.Sprintf("λₖ = %g, εₖ = %g, ηₖ = %g, η₀ = %g, Scale = %g", step.Lambda, step.Epsilon, step.Eta, step.InitialEta, step.Scale)
	record := now.Record
	record.Lambda, record.Epsilon, record.Eta = step.Lambda, step.Epsilon, step.Eta
	switch broken {
	case RelativeError:
		record, detail = now.Record, r.target.explainErrorCondition(&now.Record)
	case StepSize:
		stated, least := visible.Apart(step.Lambda, r.setting.Lambda)
		detail = fmt.Sprintf("λₖ = %s, λ = %s", stated, least)
	case Domain:
		if detail = "zₖ is outside"; !r.setting.Geometry.Contains(now.Trial) {
			detail = "z̃ₖ is outside"
		}
	case Finite:
		if err := space.CheckFinite(s, now.Trial); err != nil {
			detail = "in z̃ₖ, " + err.Error()
		} else if err := space.CheckFinite(s, now.Next); err != nil {
			detail = "in zₖ, " + err.Error()
		} else {
			detail += fmt.Sprintf(", d(zₖ₋₁→z̃ₖ) = %g, d(zₖ→z̃ₖ) = %g, ‖rₖ‖* = %g, allowance = %g", now.Before, now.After, now.Regularized, now.Allowance)
		}
		points := [][]float64{coordinates.Of(s, now.Point), coordinates.Of(s, now.Trial), coordinates.Of(s, now.Next)}
		if culprit := checker.NotFinite(r.target.whole, r.setting.Lambda, points...); culprit != "" {
			detail = culprit + "; so " + detail
		}
	default:
		detail += fmt.Sprintf(", at step %d of the cycle", now.K)
	}
	return r.target.violation(broken, record, detail)
}

func (t *target) explainErrorCondition(step *Record) string {
	return fmt.Sprintf("d(zₖ→z̃ₖ) + λₖ·εₖ + ηₖ = %.[1]*[2]g + %.[1]*[3]g·%.[1]*[4]g + %.[1]*[5]g = %.[1]*[6]g exceeds "+
		"σ·d(zₖ₋₁→z̃ₖ) + (1−τ)·ηₖ₋₁ = %.[1]*[7]g·%.[1]*[8]g + %.[1]*[9]g·%.[1]*[10]g = %.[1]*[11]g, beyond the allowance %.3[12]g on √(2·side)",
		visible.Digits(step.Left, step.Right), step.After, step.Lambda, step.Epsilon, step.Eta, step.Left,
		t.sigma, step.Before, 1-t.tau, step.PreviousEta, step.Right, step.Allowance)
}

func (t *target) explainRefutation(s *statement, answer *checker.Answer) string {
	claimed, least := visible.Apart(s.Epsilon, answer.Lower)
	return fmt.Sprintf("%s, with μ = %.6g; it claims ε = %s, and the least that serves is %s or more: %s",
		checker.Describe(s.against, t.gauge.Roundoff, &s.Claim, answer.Block), s.record.Mu, claimed, least, answer.Reason)
}

func explainUndecided(s *statement, answer *checker.Answer) string {
	return fmt.Sprintf("the inclusion is undecided for %s: %s. Test that term with verify.Operator, and the method with "+
		"verify.TestMethod; a Step.Hint tells the checker where the term was evaluated, or how r̃ splits over a sum",
		s.against.NameOf(answer.Term), answer.Reason)
}
