package penalized

import (
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
)

// sparseFactor factors the quasi-definite [[Q + c·P + ridge, Kᵀ], [K, −I/b]],
// which stays sparse where KᵀK would fill.
type sparseFactor struct {
	q, k, p *sparse.Matrix
	b, c    float64
	// These three have one pattern: the upper triangle, with every diagonal
	// entry present and so first in its row.
	fixed, proximal, whole *sparse.Matrix
	ldl                    *sparse.LDL
	extended, term         []float64
}

func newSparse(q, k, p mat.Matrix) (f *sparseFactor, err error) {
	m, n := k.Dims()
	f = &sparseFactor{extended: make([]float64, n+m), term: make([]float64, n)}
	if p == nil {
		p = &sparse.Matrix{Rows: n, Cols: n, Start: make([]int, n+1)}
	}
	if f.q, err = sparse.FromMatrix(q); err != nil {
		return nil, err
	}
	if f.k, err = sparse.FromMatrix(k); err != nil {
		return nil, err
	}
	if f.p, err = sparse.FromMatrix(p); err != nil {
		return nil, err
	}
	if f.fixed, err = f.assemble(1, 0); err != nil {
		return nil, err
	}
	if f.proximal, err = f.assemble(0, 1); err != nil {
		return nil, err
	}
	f.whole = f.fixed.Clone()
	f.ldl, err = sparse.NewLDL(f.whole, n)
	return f, err
}

func (f *sparseFactor) assemble(fixed, proximal float64) (*sparse.Matrix, error) {
	n, size := f.k.Cols, len(f.extended)
	entries := make([]sparse.Entry, size)
	for i := range entries {
		entries[i] = sparse.Entry{Row: i, Col: i}
	}
	add := func(i, j int, v float64) {
		if i <= j {
			entries = append(entries, sparse.Entry{Row: i, Col: j, Value: v})
		}
	}
	f.q.DoNonZero(func(i, j int, v float64) { add(i, j, fixed*v) })
	f.k.DoNonZero(func(i, j int, v float64) { add(j, n+i, fixed*v) })
	f.p.DoNonZero(func(i, j int, v float64) { add(i, j, proximal*v) })
	return sparse.FromEntries(size, size, entries)
}

func (f *sparseFactor) factor(diagonal []float64, b, c float64) (exact bool, err error) {
	f.b, f.c = b, c
	values, start := f.whole.Value, f.whole.Start
	kernel.Combine(values, 1, f.fixed.Value, c, f.proximal.Value)
	for i := range diagonal {
		diagonal[i] = values[start[i]]
	}
	for at, j := range f.k.Index {
		diagonal[j] += b * f.k.Value[at] * f.k.Value[at]
	}
	fillZeros(diagonal)
	for i, d := range diagonal {
		values[start[i]] += ridge * d
	}
	for i := len(diagonal); i < f.whole.Rows; i++ {
		values[start[i]] = -1 / b
	}
	return false, f.ldl.Factor(values)
}

func (f *sparseFactor) solve(x []float64) {
	clear(f.extended[copy(f.extended, x):])
	f.ldl.Solve(f.extended, f.extended)
	copy(x, f.extended)
}

func (f *sparseFactor) multiply(dst, x []float64) {
	image := f.extended[len(x):]
	f.k.MulVec(image, x)
	f.k.MulVecTrans(dst, image)
	f.q.MulVec(f.term, x)
	kernel.Combine(dst, f.b, dst, 1, f.term)
	f.p.MulVec(f.term, x)
	kernel.Combine(dst, 1, dst, f.c, f.term)
}
