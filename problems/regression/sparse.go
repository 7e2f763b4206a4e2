package regression

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/memory"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
	"github.com/nehpe/nehpe/problems/regression/internal/newton"
)

// A sparseDesign is Z = S − 1·offsetsᵀ, with S sparse. It has no column for a
// feature without entries.
type sparseDesign struct {
	transposed *sparse.Matrix // Sᵀ
	offsets    []float64
	outer      slabSum
}

func newSparseDesign(x mat.Matrix, s preprocessing, intercept bool) (design, []column, error) {
	given, ok := x.(*sparse.Matrix)
	if !ok {
		var err error
		if given, err = sparse.FromMatrix(x); err != nil {
			return nil, nil, fmt.Errorf("the matrix X: %w", err)
		}
	}
	if err := given.CheckFinite(); err != nil {
		return nil, nil, fmt.Errorf("the matrix X: %w", err)
	}
	const entryBytes = 12 + 12 // transposed, and then scaled
	if err := memory.Check(entryBytes * float64(len(given.Index))); err != nil {
		return nil, nil, err
	}
	features, featureOf := byFeature(given)
	n := given.Rows
	t := &sparse.Matrix{Cols: n, Start: []int{0}, Index: make([]int32, 0, len(given.Index)), Value: make([]float64, 0, len(given.Value))}
	d := &sparseDesign{transposed: t}
	var columns []column
	for j := range features.Rows {
		index, values := features.Row(j)
		if len(values) == 0 && j > 0 { // the first stays, so that there is a variable
			continue
		}
		c, offset, _ := s.normalize(d.appendColumn(index, values), n)
		c.feature = featureOf(j)
		columns, d.offsets = append(columns, c), append(d.offsets, offset)
	}
	if intercept {
		d.appendColumn(nil, nil)
		d.offsets = append(d.offsets, -1/math.Sqrt(float64(n)))
	}
	return d, columns, nil
}

// byFeature returns the transpose of x, and the feature of each of its rows. Where the features
// outnumber the entries it has no empty rows, so that its memory follows the entries.
func byFeature(x *sparse.Matrix) (*sparse.Matrix, func(row int) int) {
	if x.Cols <= len(x.Index) {
		return x.Transpose(), func(row int) int { return row }
	}
	used, places := sparse.Renumber(x.Index)
	if len(used) == 0 {
		used = []int32{0}
	}
	narrow := sparse.Matrix{Rows: x.Rows, Cols: len(used), Start: x.Start, Index: places, Value: x.Value}
	return narrow.Transpose(), func(row int) int { return int(used[row]) }
}

// appendColumn adds a column to S, and returns its stored values. One that is
// over half full is stored whole, to be centred outright: only such a column can
// have a mean above its spread, which an offset would cancel.
func (d *sparseDesign) appendColumn(index []int32, values []float64) []float64 {
	t := d.transposed
	start := len(t.Value)
	if 2*len(values) > t.Cols {
		for i := range t.Cols {
			t.Index, t.Value = append(t.Index, int32(i)), append(t.Value, 0)
		}
		for k, i := range index {
			t.Value[start+int(i)] = values[k]
		}
	} else {
		t.Index, t.Value = append(t.Index, index...), append(t.Value, values...)
	}
	t.Rows, t.Start = t.Rows+1, append(t.Start, len(t.Value))
	return t.Value[start:]
}

func (d *sparseDesign) dims() (samples, variables int) { return d.transposed.Cols, d.transposed.Rows }

// add adds a multiple of column j of S to dst.
func (d *sparseDesign) add(dst []float64, j int, multiple float64) {
	index, values := d.transposed.Row(j)
	values = values[:len(index)]
	for k, i := range index {
		dst[i] += multiple * values[k]
	}
}

func (d *sparseDesign) multiply(dst, v []float64) {
	clear(dst)
	for j, vj := range v {
		if vj != 0 {
			d.add(dst, j, vj)
		}
	}
	subtract(dst, kernel.Dot(d.offsets, v))
}

func (d *sparseDesign) correlate(dst, r []float64) {
	d.transposed.MulVec(dst, r)
	kernel.Combine(dst, 1, dst, -kernel.Sum(r), d.offsets)
}

func (d *sparseDesign) Focus([]int) {}

func (d *sparseDesign) correlateSome(dst, r []float64, set []int) {
	total := kernel.Sum(r)
	for k, j := range set {
		dst[k] = d.dot(j, r) - total*d.offsets[j]
	}
}

// dot returns the product of column j of S with r.
func (d *sparseDesign) dot(j int, r []float64) float64 {
	index, values := d.transposed.Row(j)
	values = values[:len(index)]
	var even, odd float64
	k := 1
	for ; k < len(index); k += 2 {
		even += values[k-1] * r[index[k-1]]
		odd += values[k] * r[index[k]]
	}
	if k == len(index) {
		even += values[k-1] * r[index[k-1]]
	}
	return even + odd
}

func (d *sparseDesign) matrix() mat.Matrix {
	if kernel.MaxAbs(d.offsets) > 0 {
		return nil
	}
	return d.transposed.Transpose()
}

func (d *sparseDesign) NewHessian() newton.Hessian {
	n := d.transposed.Cols
	return &sparseHessian{design: d, curvature: make([]float64, n), weighted: make([]float64, n), image: make([]float64, n)}
}
