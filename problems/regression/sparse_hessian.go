package regression

import (
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/problems/regression/internal/newton"
)

// Conjugate gradients on a face are rough, since the face may be the wrong one.
const (
	cgReduction      = 1e-2 // of the residual
	mostCGIterations = 500
)

// loopEntries is the number of entries that cost as much as starting on a column.
const loopEntries = 8

// A sparseHessian is a [newton.Hessian] that is known by its products.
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

	// columnWork is that of reading a column of the set, on average.
	columnWork, work float64
}

func (h *sparseHessian) Reset(set []int, curvature []float64, _ func() bool) bool {
	if copy(h.curvature, curvature) == 0 {
		clear(h.curvature)
		subtract(h.curvature, -1)
	}
	h.set, h.total = set, kernel.Sum(h.curvature)
	h.sums, h.diagonals = resized(h.sums, len(set)), resized(h.diagonals, len(set))
	entries := 0
	for k, j := range set {
		index, values := h.design.transposed.Row(j)
		entries += len(index)
		var sum, square float64
		for at, i := range index {
			weighted := h.curvature[i] * values[at]
			sum, square = sum+weighted, square+weighted*values[at]
		}
		offset := h.design.offsets[j]
		h.sums[k], h.diagonals[k] = sum, max(square-offset*(2*sum-offset*h.total), 0)
	}
	h.columnWork = newton.SparseWork * (loopEntries + float64(entries)/float64(max(len(set), 1)))
	return true
}

func (h *sparseHessian) Diagonal(k int) float64 { return h.diagonals[k] }
func (h *sparseHessian) IsCostly() bool         { return false }
func (h *sparseHessian) Work() float64          { return h.work }
func (h *sparseHessian) SweepsPerSolve() int    { return 4 }

func (h *sparseHessian) ClearMove() {
	clear(h.weighted)
	h.sum, h.shift = 0, 0
}

func (h *sparseHessian) Product(k int) float64 {
	h.work += 2 * h.columnWork // with the move that follows
	j := h.set[k]
	return h.design.dot(j, h.weighted) - h.shift*h.sums[k] - h.design.offsets[j]*(h.sum-h.shift*h.total)
}

func (h *sparseHessian) Move(k int, delta float64) {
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
	h.work += 2 * h.columnWork * float64(len(face)) // with the product that follows
	clear(h.image)
	shift := 0.0
	for i, k := range face {
		h.design.add(h.image, h.set[k], d[i])
		shift += d[i] * h.design.offsets[h.set[k]]
	}
	subtract(h.image, shift)
}

func (h *sparseHessian) Form(face []int, d []float64) float64 {
	h.multiply(face, d)
	return kernel.WeightedDot(h.curvature, h.image, h.image)
}

// Solve is conjugate gradients, preconditioned by the diagonal.
func (h *sparseHessian) Solve(face []int, shift float64, b []float64, stop func() bool) bool {
	k := len(face)
	h.residual, h.scaled, h.direction, h.product = resized(h.residual, k), resized(h.scaled, k), resized(h.direction, k), resized(h.product, k)
	copy(h.residual, b)
	clear(b)
	clear(h.direction)
	var first, previous float64
	for iteration := 0; iteration < mostCGIterations && !stop(); iteration++ {
		for i, k := range face {
			h.scaled[i] = h.residual[i] / (h.diagonals[k] + shift)
		}
		square := kernel.Dot(h.residual, h.scaled)
		if iteration == 0 {
			first, previous = square, square
		}
		if square <= cgReduction*cgReduction*first {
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
