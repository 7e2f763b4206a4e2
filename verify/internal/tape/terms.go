package tape

import (
	"slices"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space/linear"
	"github.com/nehpe/nehpe/verify/internal/pattern"
)

// problem returns the recorded problem. constant is its Target, or the offset of an affine term.
func (r *recorder) problem(constant vector) pattern.Problem {
	p := pattern.Problem{Pattern: r.pattern, Target: constant}
	for slot := range pattern.Slots {
		switch r.pattern.Terms[slot].Kind {
		case pattern.Absent:
		case pattern.Linear:
			p.Maps[slot] = r.linearMap(slot)
		case pattern.Affine:
			m := r.linearMap(slot)
			p.Operators[slot] = operator.Operator[[]float64]{Space: m.Domain, Linear: &m, Apply: func(dst, z []float64) {
				m.Apply(dst, z)
				kernel.Combine(dst, 1, dst, 1, constant)
			}}
		default:
			p.Operators[slot] = r.operator(slot)
		}
	}
	return p.Declared()
}

// operator returns a recorded term. The constructor sees a real one of the class, with a slope
// that differs from run to run, so that a step which rests on what it saw there does not repeat.
func (r *recorder) operator(slot pattern.Slot) operator.Operator[[]float64] {
	term, s := r.pattern.Terms[slot], r.spaces[r.pattern.Domain(slot)]
	slope := term.Monotonicity + r.random.Float64()
	if term.SingleValued() {
		slope = term.Monotonicity + r.random.Float64()*(term.Lipschitz-term.Monotonicity)
	}
	if term.Kind == pattern.Cone { // of the whole space
		slope = 0
	}
	t := operator.Operator[[]float64]{Space: s}
	t.Apply = func(dst, z []float64) {
		if r.step == nil {
			kernel.Combine(dst, slope, z, 0, z)
			return
		}
		r.apply(slot, dst, z)
	}
	t.Resolve = func(dst []float64, gamma float64, v []float64) {
		if r.step == nil {
			kernel.Combine(dst, 1/(1+gamma*slope), v, 0, v)
			return
		}
		r.resolve(slot, dst, gamma, v)
	}
	t.Function = &convex.Function[[]float64]{Gradient: t.Apply, Value: func(z []float64) float64 {
		if r.step == nil {
			return slope * kernel.Dot(z, z) / 2
		}
		return r.level(slot, z)
	}}
	return t
}

// linearMap returns a recorded map. The real one behind it has two diagonals, which keep it
// within its bound and, if it is square, monotone.
func (r *recorder) linearMap(slot pattern.Slot) linear.Map[[]float64, []float64] {
	from, to := mapping{slot: slot}.spaces(r.pattern)
	bound, columns := r.pattern.Terms[slot].Lipschitz, r.spaces[from].Dim()
	rows := make([][2]float64, r.spaces[to].Dim())
	for i := range rows {
		rows[i] = [2]float64{bound * (0.4 + r.random.Float64()/10), bound * (0.1 + r.random.Float64()/10)}
	}
	multiply := func(adjoint bool, dst, x []float64) {
		clear(dst)
		for i, row := range rows {
			for offset, entry := range row {
				if j := (i + offset) % columns; adjoint {
					dst[j] += entry * x[i]
				} else {
					dst[i] += entry * x[j]
				}
			}
		}
	}
	product := func(adjoint bool) func(dst, x []float64) {
		return func(dst, x []float64) {
			if r.step == nil || r.script == nil {
				multiply(adjoint, dst, x)
			}
			if r.step != nil {
				r.transform(mapping{slot, adjoint}, dst, x)
			}
		}
	}
	k := linear.Map[[]float64, []float64]{Domain: r.spaces[from], Range: r.spaces[to], Apply: product(false), Adjoint: product(true)}
	solver, image := linear.NewConjugateGradient(r.spaces[from].Space), k.Range.New()
	k.GramSolve = func(dst []float64, shift float64, x []float64) {
		if r.step != nil && r.script != nil {
			r.solve(slot, dst, shift, x)
			return
		}
		x = slices.Clone(x)
		clear(dst)
		if _, err := solver.Solve(dst, func(dst, v []float64) {
			multiply(false, image, v)
			multiply(true, dst, image)
			kernel.Combine(dst, 1, dst, shift, v)
		}, x); err != nil {
			numeric.FillNaN(dst)
		}
		k.Apply(image, dst) // the two products that a symbolic run notes
		k.Adjoint(x, image)
	}
	return k
}
