package shifted

import (
	"slices"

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

// newAugmented takes terms of which k and p may be nil.
func newAugmented(q, k, p *sparse.Matrix, limits sparse.Limits) (f *augmented, err error) {
	f = &augmented{n: q.Rows}
	if p != nil {
		if q, err = withPatternOf(q, p); err != nil {
			return nil, err
		}
	}
	var transposed *sparse.Matrix
	if k != nil {
		transposed = k.Transpose()
	}
	upper := sparse.UpperTriangle(q, transposed)
	if p != nil {
		f.proximal = make([]float64, len(upper.Value))
		p.DoNonZero(func(i, j int, v float64) {
			index, _ := upper.Row(i)
			if at, isUpper := slices.BinarySearch(index, int32(j)); isUpper {
				f.proximal[upper.Start[i]+at] = v
			}
		})
	}
	f.ldl, err = newLDL(upper, f.n, limits)
	return f, err
}

// withPatternOf returns q with a stored zero wherever only p has an entry.
func withPatternOf(q, p *sparse.Matrix) (*sparse.Matrix, error) {
	entries := make([]sparse.Entry, 0, len(q.Value)+len(p.Value))
	q.DoNonZero(func(i, j int, v float64) { entries = append(entries, sparse.Entry{Row: i, Col: j, Value: v}) })
	p.DoNonZero(func(i, j int, _ float64) { entries = append(entries, sparse.Entry{Row: i, Col: j}) })
	return sparse.FromEntries(q.Rows, q.Cols, entries)
}

// newAugmentedNormal serves KᵀK + σI. Without pivoting, that fails for a σ near the
// rounding of a column, so a larger one stands in, and refinement makes up for it.
func newAugmentedNormal(k matrix.Map, limits sparse.Limits) (*augmented, error) {
	f, err := newAugmented(sparse.Zero(k.Cols, k.Cols), k.Sparse, nil, limits)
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
	entries := make([]sparse.Entry, 2*n, 2*n+4*len(q.Value))
	for i := range entries {
		entries[i] = sparse.Entry{Row: i, Col: i}
	}
	add := func(i, j int, symmetric, skew float64) {
		entries = append(entries, sparse.Entry{Row: i, Col: n + j, Value: skew})
		if i <= j {
			entries = append(entries, sparse.Entry{Row: i, Col: j, Value: symmetric}, sparse.Entry{Row: n + i, Col: n + j, Value: -symmetric})
		}
	}
	q.DoNonZero(func(i, j int, v float64) {
		add(i, j, v/2, v/2)
		add(j, i, v/2, -v/2)
	})
	upper, err := sparse.FromEntries(2*n, 2*n, entries)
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
