package shifted

import (
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/numeric/matrix"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
)

// An ldl factors a sparse quasi-definite matrix whose diagonal changes.
type ldl struct {
	// upper is the upper triangle before the change. Every diagonal entry is stored,
	// so it is the first of its row.
	upper   *sparse.Matrix
	factors *sparse.LDL
	// values are those that are factored, and vector is a right-hand side.
	values, vector []float64
}

// newLDL analyses the pattern of upper, whose first rows form the positive block.
func newLDL(upper *sparse.Matrix, positive int, limits sparse.Limits) (ldl, error) {
	factors, err := sparse.NewLimitedLDL(upper, positive, limits)
	return ldl{upper, factors, make([]float64, len(upper.Value)), make([]float64, upper.Rows)}, err
}

func (l *ldl) diagonal(i int) *float64 { return &l.values[l.upper.Start[i]] }

// A triangle collects the upper triangle of a matrix, with a place for every diagonal entry.
type triangle struct {
	order   int
	entries []sparse.Entry
}

func newTriangle(order, room int) triangle {
	entries := make([]sparse.Entry, order, order+room)
	for i := range entries {
		entries[i] = sparse.Entry{Row: i, Col: i}
	}
	return triangle{order, entries}
}

func (t *triangle) add(i, j int, value float64) {
	if i <= j {
		t.entries = append(t.entries, sparse.Entry{Row: i, Col: j, Value: value})
	}
}

func (t *triangle) matrix() (*sparse.Matrix, error) {
	return sparse.FromEntries(t.order, t.order, t.entries)
}

// augmented factors a sparse symmetric system in the form
//
//	⎡ Q + σP   Kᵀ  ⎤
//	⎣   K     −I/ρ ⎦
//
// which stays sparse where a full row of K would fill KᵀK.
type augmented struct {
	ldl
	n int
	// proximal is P on the pattern of upper, or nil for I.
	proximal []float64
	// leastShifts, if not nil, stand in for a smaller σ, row by row.
	leastShifts []float64
}

// newAugmented takes terms of which q or k, and p, may be nil.
func newAugmented(q, k, p *sparse.Matrix, limits sparse.Limits) (*augmented, error) {
	var n, m, room int
	if q != nil {
		n, room = q.Rows, len(q.Value)/2+q.Rows
	}
	if k != nil {
		n, m, room = k.Cols, k.Rows, room+len(k.Value)
	}
	// The pattern does not depend on the two factors.
	assemble := func(ofFixed, ofProximal float64) (*sparse.Matrix, error) {
		t := newTriangle(n+m, room)
		if q != nil {
			q.DoNonZero(func(i, j int, v float64) { t.add(i, j, ofFixed*v) })
		}
		if k != nil {
			k.DoNonZero(func(i, j int, v float64) { t.add(j, n+i, ofFixed*v) })
		}
		if p != nil {
			p.DoNonZero(func(i, j int, v float64) { t.add(i, j, ofProximal*v) })
		}
		return t.matrix()
	}
	f := &augmented{n: n}
	if p != nil {
		proximal, err := assemble(0, 1)
		if err != nil {
			return nil, err
		}
		f.proximal = proximal.Value
	}
	upper, err := assemble(1, 0)
	if err != nil {
		return nil, err
	}
	f.ldl, err = newLDL(upper, n, limits)
	return f, err
}

// newAugmentedNormal serves KᵀK + σI. Without pivoting, that fails for a σ near the
// rounding of a column, so a larger one stands in, and refinement makes up for it.
func newAugmentedNormal(k matrix.Map, limits sparse.Limits) (*augmented, error) {
	f, err := newAugmented(nil, k.Sparse, nil, limits)
	if err != nil {
		return nil, err
	}
	f.leastShifts = make([]float64, k.Cols)
	k.Visit(func(_, j int, value float64) { f.leastShifts[j] += NullEigenvalue * value * value })
	return f, nil
}

func (f *augmented) factor(w weights, ridge []float64) error {
	if f.proximal != nil {
		kernel.Combine(f.values, 1, f.upper.Value, w.shift, f.proximal)
	} else {
		copy(f.values, f.upper.Value)
		for i := range f.n {
			shift := w.shift
			if f.leastShifts != nil {
				shift = max(shift, f.leastShifts[i])
			}
			*f.diagonal(i) += shift
		}
	}
	for i, d := range ridge {
		*f.diagonal(i) += d
	}
	for i := f.n; i < f.upper.Rows; i++ {
		*f.diagonal(i) = -1 / w.penalty
	}
	return f.factors.Factor(f.values)
}

func (f *augmented) solve(r []float64) {
	if len(f.vector) == len(r) {
		f.factors.Solve(r, r)
		return
	}
	clear(f.vector[copy(f.vector, r):])
	f.factors.Solve(f.vector, f.vector)
	copy(r, f.vector)
}

// doubled factors Q + σI for a sparse Q that is not symmetric. With H and N the
// symmetric and skew parts of that sum, the quasi-definite system
//
//	⎡  H   N ⎤ ⎡x⎤   ⎡ r⎤
//	⎣ −N  −H ⎦ ⎣y⎦ = ⎣−r⎦
//
// has x = y. Without pivoting its factors lose the digits of (‖N‖/σ)².
type doubled struct{ ldl }

func newDoubled(q *sparse.Matrix, limits sparse.Limits) (*doubled, error) {
	n := q.Rows
	t := newTriangle(2*n, 4*len(q.Value)+2*n)
	add := func(i, j int, symmetric, skew float64) {
		t.add(i, j, symmetric)
		t.add(i, n+j, skew)
		t.add(n+i, n+j, -symmetric)
	}
	q.DoNonZero(func(i, j int, v float64) {
		add(i, j, v/2, v/2)
		add(j, i, v/2, -v/2)
	})
	upper, err := t.matrix()
	if err != nil {
		return nil, err
	}
	l, err := newLDL(upper, n, limits)
	return &doubled{l}, err
}

func (f *doubled) factor(w weights, _ []float64) error {
	copy(f.values, f.upper.Value)
	n := f.upper.Rows / 2
	for i := range n {
		*f.diagonal(i) += w.shift
		*f.diagonal(n + i) -= w.shift
	}
	return f.factors.Factor(f.values)
}

func (f *doubled) solve(r []float64) {
	x, y := f.vector[:len(r)], f.vector[len(r):]
	copy(x, r)
	kernel.Combine(y, -1, r, 0, r)
	f.factors.Solve(f.vector, f.vector)
	kernel.Combine(r, 0.5, x, 0.5, y)
}
