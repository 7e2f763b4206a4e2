package prover

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/nehpe/nehpe/verify/internal/gram"
	"github.com/nehpe/nehpe/verify/internal/tape"
)

// A Lemma is a claim, written as a sum of terms that are each at least 0.
type Lemma struct {
	Name, Claim string
	Steps       Steps
	Where       []string
	Terms       []Term
	Defect      float64
}

// A Term is a multiple of one inequality.
type Term struct {
	Multiplier          float64
	Expression, Because string
	Points              []string
}

// Steps are some of a cycle: one, or all from it on. The zero Steps are any points at all.
type Steps struct {
	first  int
	onward bool
}

func (s Steps) String() string {
	switch {
	case s.first == 0:
		return "any points"
	case s.onward:
		return fmt.Sprintf("k ≥ %d", s.first)
	}
	return fmt.Sprintf("k = %d", s.first)
}

func (c claim) lemma(d derivation, where []string) Lemma {
	w := c.window
	if len(c.perSigma.Products) > 0 {
		where = append([]string{fmt.Sprintf("σ = %.9g", d.sigma)}, where...)
	}
	l, said := Lemma{Name: c.name, Claim: c.statement, Defect: d.defect}, slices.Clone(where)
	for _, u := range d.uses {
		term := Term{Multiplier: u.multiplier, Expression: w.WriteAt(u.form, u.at), Because: u.why}
		for _, pair := range u.at {
			term.Points = append(term.Points, w.Say(pair.Point))
		}
		l.Terms, said = append(l.Terms, term), append(said, term.Expression)
	}
	l.Where = slices.Concat(where, w.Legend(strings.Join(said, " ")))
	return l
}

// describe says what stands for a stated number.
func (s stated) describe(w *tape.Window, piece gram.Form) string {
	if len(s.Pieces) == 1 {
		return s.name + " = " + w.Write(piece)
	}
	call := func(function string, arguments []string) string {
		if len(arguments) == 1 {
			return arguments[0]
		}
		return function + "(" + strings.Join(arguments, ", ") + ")"
	}
	var terms []string
	for _, term := range s.Terms {
		var pieces []string
		for _, i := range term {
			pieces = append(pieces, w.Write(s.Pieces[i]))
		}
		terms = append(terms, call("min", pieces))
	}
	return fmt.Sprintf("%s is taken as %s, a branch of %s", s.name, w.Write(piece), call("max", terms))
}

func (l Lemma) readsAs(other Lemma) bool {
	return l.Claim == other.Claim && slices.Equal(l.Where, other.Where) && slices.EqualFunc(l.Terms, other.Terms, func(a, b Term) bool {
		return a.Expression == b.Expression && math.Abs(a.Multiplier-b.Multiplier) <= 1e-7*math.Abs(a.Multiplier)
	})
}

// gather puts the lemmas of one claim together, and makes one of those that read the same for
// a step and for the steps after it.
func gather(lemmas []Lemma) []Lemma {
	for i := len(lemmas) - 1; i >= 0; i-- {
		early := lemmas[i]
		if j := slices.IndexFunc(lemmas, func(l Lemma) bool { return l.Steps == Steps{early.Steps.first + 1, true} && l.readsAs(early) }); j >= 0 {
			lemmas[j].Steps.first, lemmas[j].Defect = early.Steps.first, max(lemmas[j].Defect, early.Defect)
			lemmas = slices.Delete(lemmas, i, i+1)
		}
	}
	rank := func(l Lemma) int { return slices.Index([]string{inclusionName, errorConditionName}, l.Name) }
	slices.SortStableFunc(lemmas, func(a, b Lemma) int { return cmp.Compare(rank(b), rank(a)) })
	return lemmas
}
