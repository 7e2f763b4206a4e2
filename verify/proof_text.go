package verify

import (
	"fmt"
	"math"
	"strings"
)

func (v Verdict) inWords() string { return strings.ReplaceAll(string(v), "_", " ") }

func (p Proof) brief() string {
	if p.LeastSigma == nil {
		return p.Verdict.inWords()
	}
	return fmt.Sprintf("%s, least σ %.7g", p.Verdict.inWords(), *p.LeastSigma)
}

// Summary returns the verdict in one line.
func (p Proof) Summary() string {
	summary := p.Method + ": " + p.brief()
	if p.LeastSigma != nil {
		summary += fmt.Sprintf(", declared %.7g", p.Sigma)
	}
	if p.Reason != "" {
		summary += ": " + p.Reason
	}
	return summary
}

// String returns the summary, the scope or the counterexample, and the first case.
func (p Proof) String() string {
	parts := []string{strings.Join(append([]string{p.Summary()}, p.Scope...), "\n")}
	if p.Counterexample != nil {
		parts = append(parts, p.Counterexample.String())
	}
	if len(p.Cases) > 0 {
		parts = append(parts, p.Cases[0].String())
	}
	return strings.Join(parts, "\n\n")
}

// String returns the problem, and what the engine reported on it.
func (c *Counterexample) String() string { return c.Problem + "\n" + c.Detail }

// String returns the class of problems, the verdict and the lemmas.
func (c ProofCase) String() string {
	text := fmt.Sprintf("%s; μ = %v\n%s", c.Terms, c.Mu, c.Verdict.inWords())
	if c.Lambda > 0 {
		text += fmt.Sprintf(", with λ = %.7g, σ = %.7g and τ = %.7g", c.Lambda, c.Sigma, c.Tau)
	}
	if c.Reason != "" {
		text += ": " + c.Reason
	}
	for _, lemma := range c.Lemmas {
		text += "\n\n" + lemma.String()
	}
	return text
}

// String returns the identity, with a term on each line.
func (l Lemma) String() string {
	text := fmt.Sprintf("%s, for %s:\n    %s", l.Name, l.Steps, l.Claim)
	if len(l.Terms) == 0 {
		text += "\n  = 0"
	}
	for i, term := range l.Terms {
		sign := "+"
		if term.Multiplier < 0 {
			sign = "−"
		}
		if i == 0 {
			sign = strings.TrimSuffix("= "+sign, " +")
		}
		text += fmt.Sprintf("\n  %s %.6g·[%s]    %s", sign, math.Abs(term.Multiplier), term.Expression, term.Because)
		if len(term.Points) > 0 {
			text += ", at " + strings.Join(term.Points, " and ")
		}
	}
	for _, where := range l.Where {
		text += "\n  where " + where
	}
	return text
}
