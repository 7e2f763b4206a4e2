package prover

import (
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/nehpe/nehpe/verify/internal/gram"
)

const (
	// Tolerance is the largest defect of an identity that counts as a proof.
	Tolerance = 1e-9
	// mostSlack is the same for a program, whose units are those of the inequality.
	mostSlack = 1e-10
	// indistinct is how near to the declared σ the least one is taken to be that.
	indistinct = 1e-7
	// trace is the share of an inequality below which a term may be left by the solver alone.
	trace = 1e-4
)

// A derivation is an inequality at some σ, as a sum of facts and squares.
type derivation struct {
	sigma, defect float64
	uses          []use
}

// A use is a multiple of a fact.
type use struct {
	multiplier float64
	fact
}

// derive returns a proof of q with the least σ, if there is one from what is known.
func derive(q inequality, k knowledge, declared float64) (best derivation, found bool) {
	if len(k.facts)+len(k.families) == 0 {
		best = assemble(q, k, solution{})
		if found = best.defect <= 1e-13; found || len(q.perSigma.Products) == 0 {
			return best, found
		}
	}
	penalties := []float64{1}
	if len(q.perSigma.Products) > 0 {
		penalties = []float64{1e3, 1e6}
	}
	for _, penalty := range penalties {
		s, ok := solve(q, k, penalty)
		if !ok || !(s.slack <= mostSlack) {
			continue
		}
		fewer, kept := k.usedBy(s, q.at(s.sigma))
		if best, found = tidy(q, fewer, kept, declared); found && best.defect <= Tolerance/100 {
			return best, true
		}
		if len(fewer.facts)+len(fewer.families) < len(k.facts)+len(k.families) {
			if t, ok := solve(q, fewer, penalty); ok && t.slack <= mostSlack && t.sigma <= s.sigma+indistinct/10 {
				if best, found = tidy(q, fewer, t, declared); found {
					return best, true
				}
			}
		}
		if best, found = tidy(q, k, s, declared); found {
			return best, true
		}
	}
	return derivation{}, false
}

// usedBy returns the knowledge that has a real share in a solution, and its multipliers.
func (k knowledge) usedBy(s solution, claim gram.Form) (used knowledge, kept solution) {
	used.units, kept.sigma = k.units, s.sigma
	least := trace * k.units.Size(claim)
	for i, f := range k.facts {
		if math.Abs(s.facts[i])*k.units.Size(f.form) > least {
			used.facts, kept.facts = append(used.facts, f), append(kept.facts, s.facts[i])
		}
	}
	for i, f := range k.families {
		if slices.ContainsFunc(f.uses(s.families[i]), func(u use) bool { return math.Abs(u.multiplier)*k.units.Size(u.form) > least }) {
			used.families, kept.families = append(used.families, f), append(kept.families, s.families[i])
		}
	}
	return used, kept
}

// tidy takes the shortest numbers that serve as well as the solver's.
func tidy(q inequality, k knowledge, s solution, declared float64) (best derivation, found bool) {
	sigmas := []float64{s.sigma}
	if len(q.perSigma.Products) == 0 {
		sigmas = []float64{0}
	} else if math.Abs(s.sigma-declared) <= indistinct {
		sigmas = []float64{declared, s.sigma}
	}
	for i, sigma := range sigmas {
		s.sigma = sigma
		best = assemble(q, k, s)
		for _, digits := range []int{4, 8} {
			short := s.rounded(digits)
			if i < len(sigmas)-1 {
				short.sigma = sigma
			}
			if d := assemble(q, k, short); d.defect <= max(best.defect, 1e-13) && d.sigma <= sigma+indistinct/10 {
				best = d
				break
			}
		}
		if best.defect <= Tolerance {
			return best, true
		}
	}
	return best, false
}

func (s solution) rounded(digits int) solution {
	round := func(values []float64) []float64 {
		values, scale := slices.Clone(values), max(gram.Vector(values).Size(), 1)
		for i, x := range values {
			if values[i], _ = strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits-1, 64), 64); math.Abs(x) < scale*math.Pow10(-digits) {
				values[i] = 0
			}
		}
		return values
	}
	short := solution{sigma: round([]float64{s.sigma})[0], facts: round(s.facts)}
	for _, matrix := range s.families {
		short.families = append(short.families, round(matrix))
	}
	return short
}

// assemble writes what a solution leaves of the inequality as squares, and has the whole checked.
func assemble(q inequality, k knowledge, s solution) derivation {
	d, claim := derivation{sigma: s.sigma}, q.at(s.sigma)
	for i, multiplier := range s.facts {
		d.uses = append(d.uses, use{multiplier, k.facts[i]})
	}
	for i, matrix := range s.families {
		d.uses = append(d.uses, k.families[i].uses(matrix)...)
	}
	negligible := Tolerance / 100 * k.units.Size(claim)
	d.uses = slices.DeleteFunc(d.uses, func(u use) bool { return math.Abs(u.multiplier)*k.units.Size(u.form) <= negligible })
	rest := claim
	for _, u := range d.uses {
		rest = rest.Plus(-u.multiplier, u.form)
	}
	order := len(k.units.Vectors)
	for _, p := range eliminate(k.units.Form(rest).Matrix(order), order, true, 10*negligible) {
		pivot := k.units.Vectors[floats.MaxIdx(p.Left)] // whose coefficient is 1
		for i, unit := range k.units.Vectors {
			if p.Left[i] *= pivot / unit; math.Abs(p.Left[i])*unit < 1e-11*pivot {
				p.Left[i] = 0
			}
		}
		d.uses = append(d.uses, use{p.Weight / (pivot * pivot), fact{form: gram.Square(p.Left), why: "a square"}})
	}
	identity := gram.Identity{Claim: claim, Units: k.units}
	for _, u := range d.uses {
		identity.Terms = append(identity.Terms, gram.Term{Multiplier: u.multiplier, Form: u.form, Vanishes: u.vanishes})
	}
	d.defect = identity.Defect()
	return d
}

// uses splits a family's multiplier into single facts.
func (f family) uses(matrix []float64) (uses []use) {
	for _, p := range eliminate(slices.Clone(matrix), len(f.right), !f.vanishes, 1e-13*gram.Vector(matrix).Size()) {
		uses = append(uses, use{p.Weight, f.member(p.Left, p.Right)})
	}
	return uses
}

// eliminate writes a matrix, which it destroys, as a sum of Weight·Left·Rightᵀ by Gaussian
// elimination with complete pivoting, down to negligible pivots. For a semidefinite matrix the
// pivots are positive and on the diagonal.
func eliminate(m []float64, columns int, semidefinite bool, negligible float64) (products []gram.Product) {
	for range columns {
		row, column, largest := -1, -1, negligible
		for at, entry := range m {
			i, j := at/columns, at%columns
			if !semidefinite {
				entry = math.Abs(entry)
			}
			if entry > largest*(1+1e-6) && (i == j || !semidefinite) { // of equal pivots, the first
				row, column, largest = i, j, entry
			}
		}
		if row < 0 {
			break
		}
		pivot := m[row*columns+column]
		p := gram.Product{Weight: pivot, Right: gram.Vector(m[row*columns:][:columns]).Times(1 / pivot)}
		for i := range len(m) / columns {
			p.Left = append(p.Left, m[i*columns+column]/pivot)
		}
		if semidefinite {
			p.Left = p.Right
		}
		for at := range m {
			m[at] -= pivot * p.Left[at/columns] * p.Right[at%columns]
		}
		products = append(products, p)
	}
	return products
}
