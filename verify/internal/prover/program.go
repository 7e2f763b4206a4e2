package prover

import (
	"math"
	"slices"

	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/verify/internal/gram"
	"github.com/nehpe/nehpe/verify/internal/sdp"
)

// An inequality is form + σ·perSigma ≥ 0. Most have no perSigma.
type inequality struct{ form, perSigma gram.Form }

func (q inequality) at(sigma float64) gram.Form { return q.form.Plus(sigma, q.perSigma) }

// A solution has a σ and multipliers, with which an inequality is a sum of facts and squares once
// slack times the squares of all its vectors is added.
type solution struct {
	sigma, slack float64
	facts        []float64
	families     [][]float64 // matrices, by rows
}

// A program is the search for a solution with the least σ + penalty·slack.
//
// A tight inequality leaves no room for any choice of multipliers, and an interior-point method
// needs some. The slack gives it that. It is an exact penalty: it ends at 0 if the squares in a
// worst case add up to less than penalty times the term that σ multiplies.
type program struct {
	sdp.Program
	start []float64
	// units has what each variable was divided by, to make its matrix about 1 in size.
	units []float64
	// main is the inequality's remainder. A free number's coefficient in it must be 0.
	main    sdp.Block
	numbers []sdp.Block
}

const (
	slackVariable = iota
	sigmaVariable
	firstMultiplier
)

// sparsity is the cost of a multiplier. It keeps them bounded, and leaves out the facts that a
// proof can do without.
const sparsity = 1e-8

// forms returns the two of an inequality, and then what each multiplier takes from it.
func (k knowledge) forms(q inequality) []gram.Form {
	forms := []gram.Form{q.form, q.perSigma}
	for _, f := range k.facts {
		forms = append(forms, f.form.Times(-1))
	}
	for _, f := range k.families {
		f.eachEntry(func(i, j int) {
			entry := f.form(f.left[i], f.right[j])
			if !f.vanishes && i != j {
				entry = entry.Plus(1, f.form(f.left[j], f.right[i]))
			}
			forms = append(forms, entry.Times(-1))
		})
	}
	return forms
}

func solve(q inequality, k knowledge, penalty float64) (solution, bool) {
	forms := k.forms(q)
	for i, f := range forms {
		forms[i] = k.units.Form(f)
	}
	p := newProgram(forms)
	p.Cost[slackVariable], p.Cost[sigmaVariable] = penalty, 1
	p.require([]int{sigmaVariable}, 1)
	next := firstMultiplier
	for _, f := range k.facts {
		if !f.vanishes {
			p.require([]int{next}, 1)
		}
		next++
	}
	for _, f := range k.families {
		var variables []int
		f.eachEntry(func(_, _ int) { variables, next = append(variables, next), next+1 })
		if !f.vanishes {
			p.require(variables, len(f.left))
		}
	}
	y, ok := p.minimize()
	if !ok {
		return solution{}, false
	}
	s := solution{sigma: y[sigmaVariable], slack: y[slackVariable], facts: y[firstMultiplier:][:len(k.facts)]}
	y = y[firstMultiplier+len(k.facts):]
	for _, f := range k.families {
		columns := len(f.right)
		matrix := make([]float64, len(f.left)*columns)
		f.eachEntry(func(i, j int) {
			if matrix[i*columns+j] = y[0]; !f.vanishes {
				matrix[j*columns+i] = y[0]
			}
			y = y[1:]
		})
		s.families = append(s.families, matrix)
	}
	return s, true
}

// eachEntry visits the entries of a family's multiplier that are variables.
func (f family) eachEntry(visit func(i, j int)) {
	for i := range f.left {
		for j := range f.right {
			if f.vanishes || j <= i {
				visit(i, j)
			}
		}
	}
}

// newProgram takes the constant, and then the form of each variable from σ on.
func newProgram(forms []gram.Form) *program {
	forms, order := whiten(forms)
	p := &program{main: sdp.Block{Order: order}}
	matrices, count := make([][]float64, len(forms)), 0
	for i, f := range forms {
		matrices[i], count = f.Matrix(order), max(count, len(f.Numbers))
		p.units = append(p.units, max(kernel.Norm(matrices[i]), kernel.Norm(f.Numbers)))
	}
	// The two parts of the inequality share a unit, so that σ keeps its own.
	unit := max(p.units[0], p.units[sigmaVariable])
	p.units[0], p.units[sigmaVariable] = unit, unit
	p.numbers = slices.Repeat([]sdp.Block{{Order: 1}}, 2*count)
	for i, f := range forms {
		var terms float64
		for _, product := range f.Products {
			terms += math.Abs(product.Weight) * kernel.Norm(product.Left) * kernel.Norm(product.Right)
		}
		if p.units[i] == 0 || i >= firstMultiplier && !(p.units[i] > 1e-13*terms) { // it says 0 ≥ 0
			p.units[i] = math.Inf(1)
		}
		kernel.Combine(matrices[i], 1/p.units[i], matrices[i], 0, matrices[i])
		put(&p.main, i, matrices[i])
		for j, c := range f.Numbers {
			if c != 0 {
				put(&p.numbers[2*j], i, []float64{c / p.units[i]})
				put(&p.numbers[2*j+1], i, []float64{-c / p.units[i]})
			}
		}
	}
	p.Cost, p.start = make([]float64, len(forms)), make([]float64, len(forms))
	return p
}

// put adds a term to a block. The place of the slack's form is taken by the constant.
func put(b *sdp.Block, variable int, matrix []float64) {
	if variable == slackVariable {
		b.Constant = matrix
	} else {
		b.Terms = append(b.Terms, sdp.Term{Variable: variable, Matrix: matrix})
	}
}

// require makes the variables the triangle of a semidefinite matrix.
func (p *program) require(variables []int, order int) {
	block, unit := sdp.Block{Order: order}, math.Inf(1)
	for _, variable := range variables {
		unit = min(unit, p.units[variable])
	}
	for i := range order {
		for j := range i + 1 {
			variable, matrix := variables[0], make([]float64, order*order)
			variables = variables[1:]
			entry := 1.0
			if !math.IsInf(p.units[variable], 1) {
				entry = unit / p.units[variable]
			}
			matrix[i*order+j], matrix[j*order+i] = entry, entry
			block.Terms = append(block.Terms, sdp.Term{Variable: variable, Matrix: matrix})
			if i == j {
				p.start[variable], p.Cost[variable] = 1/entry, max(p.Cost[variable], sparsity*entry)
			}
		}
	}
	p.Blocks = append(p.Blocks, block)
}

// minimize returns the variables in the units of their forms, and the slack in its own.
func (p *program) minimize() ([]float64, bool) {
	for _, block := range append(p.numbers, p.main, sdp.Block{Order: 1}) {
		if block.Order == 0 {
			continue
		}
		p.start[slackVariable] = max(p.start[slackVariable], 1+2*kernel.Norm(block.At(p.start)))
		identity := make([]float64, block.Order*block.Order)
		for i := range block.Order {
			identity[i*block.Order+i] = 1
		}
		block.Terms = append(block.Terms, sdp.Term{Variable: slackVariable, Matrix: identity})
		p.Blocks = append(p.Blocks, block)
	}
	y, ok := sdp.Minimize(p.Program, p.start)
	for i := sigmaVariable; ok && i < len(y); i++ {
		if y[i] *= p.units[0] / p.units[i]; math.IsNaN(y[i]) { // the inequality is 0 ≥ 0
			y[i] = 0
		}
	}
	return y, ok
}
