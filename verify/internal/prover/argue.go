package prover

import (
	"math"
	"slices"

	"github.com/nehpe/nehpe/verify/internal/gram"
)

// An argument is how a claim fared.
type argument struct {
	// sigma is the least σ with which it was proved. It is 0 if it has no σ, and +Inf if it was not proved.
	sigma, defect float64
	lemmas        []Lemma
	// worst is the inequality that needed that σ, in its units.
	worst inequality
	units gram.Units
}

// argue proves a claim. A stated number may be a max of mins of several forms, and then some of
// those must all serve in its place, and of others any one.
func (c claim) argue(declared float64) argument {
	var substitute func(q inequality, rest []stated, where []string) argument
	substitute = func(q inequality, rest []stated, where []string) argument {
		if len(rest) == 0 {
			return c.attempt(q, declared, where)
		}
		s := rest[0]
		outer, inner := all, func(count int, argue func(int) argument) argument { return anyOf(count, declared, argue) }
		if s.factor > 0 {
			outer, inner = inner, outer
		}
		terms := slices.Clone(s.Terms) // a clamp seldom acts, so the longer forms come first
		slices.SortStableFunc(terms, func(a, b []int) int { return len(s.Pieces[b[0]].Products) - len(s.Pieces[a[0]].Products) })
		return outer(len(terms), func(i int) argument {
			return inner(len(terms[i]), func(j int) argument {
				piece := s.Pieces[terms[i][j]]
				return substitute(inequality{q.form.Plus(s.factor, piece), q.perSigma}, rest[1:], append(slices.Clip(where), s.describe(c.window, piece)))
			})
		})
	}
	return substitute(c.inequality, c.stated, nil)
}

func all(count int, argue func(int) argument) (whole argument) {
	for i := range count {
		a := argue(i)
		if i == 0 || a.sigma > whole.sigma {
			whole.sigma, whole.worst, whole.units = a.sigma, a.worst, a.units
		}
		whole.defect, whole.lemmas = max(whole.defect, a.defect), append(whole.lemmas, a.lemmas...)
	}
	return whole
}

func anyOf(count int, enough float64, argue func(int) argument) (best argument) {
	for i := range count {
		if a := argue(i); i == 0 || a.sigma < best.sigma {
			best = a
		}
		if best.sigma <= enough {
			break
		}
	}
	return best
}

// attempt proves one inequality, from as little as will do. Only more knowledge can show that a
// σ is the least.
func (c claim) attempt(q inequality, declared float64, where []string) argument {
	best := derivation{sigma: math.Inf(1)}
	units := c.window.Units(know(c.window, c.firstFree, everything).forms(q))
	for _, r := range c.reaches {
		k := know(c.window, c.firstFree, r)
		k.units = units
		if d, found := derive(q, k, declared); found && d.sigma < best.sigma-indistinct {
			best = d
		}
		if best.sigma == 0 {
			break
		}
	}
	a := argument{sigma: best.sigma, defect: best.defect, worst: q, units: units}
	if shown := !c.routine || slices.ContainsFunc(best.uses, func(u use) bool { return len(u.at) > 0 }); shown && !math.IsInf(a.sigma, 1) {
		a.lemmas = []Lemma{c.lemma(best, where)}
	}
	return a
}
