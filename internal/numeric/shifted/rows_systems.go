package shifted

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/numeric/dense"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/numeric/matrix"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
)

// newRowSystem takes the normal equations if most of their terms are not zero, and A is not wide.
func newRowSystem(q, a matrix.Map, analysis Analysis) (rowSystem, error) {
	const denseSpeed = 4 // of a product, for each entry
	m, n := a.Rows, a.Cols
	if fullA := denseSpeed*stored(a) >= m*n; m > 0 && n > 0 && fullA && (2*m >= n || denseSpeed*stored(q) >= n*n) {
		return newNormalRows(q, a.ToDense()), nil
	}
	sparseQ, err := q.ToSparse(math.MaxInt)
	if err != nil {
		return nil, err
	}
	sparseA, err := a.ToSparse(math.MaxInt)
	if err != nil {
		return nil, err
	}
	return newSparseRows(sparseQ, sparseA, analysis)
}

func stored(a matrix.Map) int {
	if a.Sparse != nil {
		return len(a.Sparse.Value)
	}
	return a.Rows * a.Cols
}

// sparseRows factors the quasi-definite matrix as it is.
type sparseRows struct {
	ldl
	whole *sparse.Matrix
	a     *sparse.Matrix
}

func newSparseRows(q, a *sparse.Matrix, analysis Analysis) (*sparseRows, error) {
	at := a.Transpose()
	l := ldl{upper: sparse.UpperTriangle(q, at)}
	var err error
	if analysis.Borrow != nil {
		l.factors, err = analysis.Borrow()
	} else {
		l.factors, err = sparse.NewLimitedLDL(l.upper, q.Rows, analysis.Limits)
	}
	if err != nil {
		return nil, err
	}
	order, entries := q.Rows+a.Rows, len(q.Index)+2*len(a.Index)
	whole := &sparse.Matrix{Rows: order, Cols: order, Start: make([]int, 1, order+1), Index: make([]int32, 0, entries), Value: make([]float64, 0, entries)}
	add := func(m *sparse.Matrix, i, offset int) {
		index, value := m.Row(i)
		for _, j := range index {
			whole.Index = append(whole.Index, j+int32(offset))
		}
		whole.Value = append(whole.Value, value...)
	}
	for i := range order {
		if i < q.Rows {
			add(q, i, 0)
			add(at, i, q.Rows)
		} else {
			add(a, i-q.Rows, 0)
		}
		whole.Start = append(whole.Start, len(whole.Index))
	}
	l.values = slices.Clone(l.upper.Value)
	return &sparseRows{l, whole, a}, nil
}

func (f *sparseRows) multiply(dst, x []float64) { f.whole.MulVec(dst, x) }
func (f *sparseRows) solve(r []float64)         { f.factors.Solve(r, r) }

func (f *sparseRows) addSquares(dst, weights []float64) {
	for i, weight := range weights {
		index, value := f.a.Row(i)
		for k, j := range index {
			dst[j] += weight * value[k] * value[k]
		}
	}
}

func (f *sparseRows) factor(diagonal []float64) error {
	for i, d := range diagonal {
		*f.diagonal(i) = f.upper.Value[f.upper.Start[i]] + d
	}
	return f.factors.FactorNear(f.values)
}

func (f *sparseRows) work() (factor, solve float64) {
	factor, solve = f.factors.Work()
	return factor, solve + float64(len(f.whole.Value)+2*f.whole.Rows)
}

// normalRows eliminates the rows of a dense A too, and factors Q + D + AᵀBA.
type normalRows struct {
	q                matrix.Map
	a, scaled, sum   *mat.Dense
	factors          dense.Cholesky
	penalties, image []float64
	term, ridge      []float64
}

func newNormalRows(q matrix.Map, a *mat.Dense) *normalRows {
	m, n := a.Dims()
	if q.Dense == nil && 2*stored(q) >= n*n {
		q = matrix.FromDense(q.ToDense())
	}
	return &normalRows{q: q, a: a, penalties: make([]float64, m), image: make([]float64, m), term: make([]float64, n), ridge: make([]float64, n)}
}

func (f *normalRows) multiply(dst, x []float64) {
	n := len(f.term)
	dense.Both(dst[n:], dst[:n], f.a.RawMatrix(), x[:n], x[n:])
	f.q.Mul(f.term, x[:n])
	kernel.Combine(dst[:n], 1, dst[:n], 1, f.term)
}

func (f *normalRows) addSquares(dst, weights []float64) {
	for i, weight := range weights {
		for j, value := range f.a.RawRowView(i)[:len(dst)] {
			dst[j] += weight * value * value
		}
	}
}

// factor adds a ridge if rounding has made the matrix indefinite. Refinement makes up for it.
func (f *normalRows) factor(diagonal []float64) error {
	const firstRidge, growth, lastRidge = 16 * roundoff, 16, 1e-8
	m, n := f.a.Dims()
	if f.sum == nil {
		f.scaled, f.sum = mat.NewDense(m, n, nil), mat.NewDense(n, n, nil)
	}
	for i, d := range diagonal[n:] {
		f.penalties[i] = -1 / d
		kernel.Combine(f.scaled.RawRowView(i), math.Sqrt(f.penalties[i]), f.a.RawRowView(i), 0, f.a.RawRowView(i))
	}
	sum := f.sum.RawMatrix()
	dense.Gram(sum, f.scaled.RawMatrix())
	f.q.Visit(func(i, j int, value float64) { sum.Data[i*sum.Stride+j] += value })
	err := f.factors.FactorWithRidge(sum, 0, diagonal[:n])
	for relative := firstRidge; err != nil && relative < lastRidge; relative *= growth {
		for j, d := range diagonal[:n] {
			f.ridge[j] = d + relative*(d+f.sum.At(j, j))
		}
		err = f.factors.FactorWithRidge(sum, 0, f.ridge)
	}
	return err
}

func (f *normalRows) solve(r []float64) {
	s, w := r[:len(f.term)], r[len(f.term):]
	kernel.Multiply(f.image, f.penalties, w)
	dense.MulVecTrans(f.term, f.a.RawMatrix(), f.image)
	kernel.Combine(s, 1, s, 1, f.term)
	f.factors.Solve(s)
	dense.MulVec(f.image, f.a.RawMatrix(), s)
	kernel.Combine(w, 1, f.image, -1, w)
	kernel.Multiply(w, w, f.penalties)
}

func (f *normalRows) work() (factor, solve float64) {
	m, n := float64(len(f.image)), float64(len(f.term))
	return n*n*(m+n/2)/16 + 3*m*n + 2*float64(stored(f.q)), (3*m*n+n*n)/4 + float64(stored(f.q))/2 + 10*(m+n)
}
