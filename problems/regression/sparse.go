package regression

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/kernel"
	"github.com/nehpe/nehpe/internal/sparse"
)

// A sparseDesign is Z = S − 1·offsetsᵀ, with S sparse. It has no column for a
// feature without entries.
type sparseDesign struct {
	transposed *sparse.Matrix // Sᵀ
	offsets    []float64
}

func newSparseDesign(x mat.Matrix, s shaping, intercept bool) (design, []column, error) {
	given, ok := x.(*sparse.Matrix)
	if !ok {
		var err error
		if given, err = sparse.FromMatrix(x); err != nil {
			return nil, nil, fmt.Errorf("X: %w", err)
		}
	}
	if err := given.CheckFinite(); err != nil {
		return nil, nil, fmt.Errorf("X: %w", err)
	}
	features, n := given.Transpose(), given.Rows
	t := &sparse.Matrix{Cols: n, Start: []int{0}, Index: make([]int32, 0, len(given.Index)), Value: make([]float64, 0, len(given.Value))}
	d := &sparseDesign{transposed: t}
	var columns []column
	for j := range features.Rows {
		index, values := features.Row(j)
		if len(values) == 0 && j > 0 { // the first stays, so that there is a variable
			continue
		}
		c, offset, _ := s.normalize(d.appendColumn(index, values), n)
		c.feature = j
		columns, d.offsets = append(columns, c), append(d.offsets, offset)
	}
	if intercept {
		d.appendColumn(nil, nil)
		d.offsets = append(d.offsets, -1/math.Sqrt(float64(n)))
	}
	return d, columns, nil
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

func (d *sparseDesign) newHessian() hessian {
	n := d.transposed.Cols
	return &sparseHessian{design: d, curvature: make([]float64, n), weighted: make([]float64, n), image: make([]float64, n)}
}

// A sparseHessian is ZᵀCZ, known by its products. On a face it solves by
// conjugate gradients.
type sparseHessian struct {
	design    *sparseDesign
	set       []int
	curvature []float64 // the diagonal of C
	total     float64   // 1ᵀC1
	sums      []float64 // SᵀC1
	diagonals []float64

	// For the move d so far: CSd, 1ᵀCSd and offsetsᵀd.
	weighted   []float64
	sum, shift float64

	image                                []float64
	residual, scaled, direction, product []float64
}

func (h *sparseHessian) reset(set []int, curvature []float64) {
	if copy(h.curvature, curvature) == 0 {
		clear(h.curvature)
		subtract(h.curvature, -1)
	}
	h.set, h.total = set, kernel.Sum(h.curvature)
	h.sums, h.diagonals = resized(h.sums, len(set)), resized(h.diagonals, len(set))
	for k, j := range set {
		index, values := h.design.transposed.Row(j)
		var sum, square float64
		for at, i := range index {
			weighted := h.curvature[i] * values[at]
			sum, square = sum+weighted, square+weighted*values[at]
		}
		offset := h.design.offsets[j]
		h.sums[k], h.diagonals[k] = sum, max(square-offset*(2*sum-offset*h.total), 0)
	}
}

func (h *sparseHessian) diagonal(k int) float64 { return h.diagonals[k] }
func (h *sparseHessian) patience() int          { return 4 }

func (h *sparseHessian) rewind() {
	clear(h.weighted)
	h.sum, h.shift = 0, 0
}

func (h *sparseHessian) slope(k int) float64 {
	j := h.set[k]
	return h.design.dot(j, h.weighted) - h.shift*h.sums[k] - h.design.offsets[j]*(h.sum-h.shift*h.total)
}

func (h *sparseHessian) move(k int, delta float64) {
	j := h.set[k]
	index, values := h.design.transposed.Row(j)
	values, weighted, curvature := values[:len(index)], h.weighted, h.curvature
	for at, i := range index {
		weighted[i] += delta * values[at] * curvature[i]
	}
	h.sum += delta * h.sums[k]
	h.shift += delta * h.design.offsets[j]
}

// multiply sets image = Zd, for a d on the face.
func (h *sparseHessian) multiply(face []int, d []float64) {
	clear(h.image)
	shift := 0.0
	for i, k := range face {
		h.design.add(h.image, h.set[k], d[i])
		shift += d[i] * h.design.offsets[h.set[k]]
	}
	subtract(h.image, shift)
}

func (h *sparseHessian) form(face []int, d []float64) float64 {
	h.multiply(face, d)
	return kernel.WeightedDot(h.curvature, h.image, h.image)
}

// solve is conjugate gradients, preconditioned by the diagonal. It is rough,
// since the face may be the wrong one.
func (h *sparseHessian) solve(face []int, shift float64, b []float64, stop func() bool) bool {
	const reduction, mostIterations = 1e-2, 500
	k := len(face)
	h.residual, h.scaled, h.direction, h.product = resized(h.residual, k), resized(h.scaled, k), resized(h.direction, k), resized(h.product, k)
	copy(h.residual, b)
	clear(b)
	clear(h.direction)
	var first, previous float64
	for iteration := 0; iteration < mostIterations && !stop(); iteration++ {
		for i, k := range face {
			h.scaled[i] = h.residual[i] / (h.diagonals[k] + shift)
		}
		square := kernel.Dot(h.residual, h.scaled)
		if iteration == 0 {
			first, previous = square, square
		}
		if square <= reduction*reduction*first {
			break
		}
		kernel.Combine(h.direction, 1, h.scaled, square/previous, h.direction)
		h.multiply(face, h.direction)
		kernel.Multiply(h.image, h.image, h.curvature)
		total := kernel.Sum(h.image)
		for i, k := range face {
			j := h.set[k]
			h.product[i] = h.design.dot(j, h.image) - total*h.design.offsets[j] + shift*h.direction[i]
		}
		curvature := kernel.Dot(h.direction, h.product)
		if !(curvature > 0) {
			break
		}
		kernel.Combine(b, 1, b, square/curvature, h.direction)
		kernel.Combine(h.residual, 1, h.residual, -square/curvature, h.product)
		previous = square
	}
	return true
}
