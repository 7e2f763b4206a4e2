package sdp

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/lapack64"

	"github.com/nehpe/nehpe/internal/numeric/dense"
)

// A cone is a block S with its multiplier X, held as the W and λ for which
// WSWᵀ = W⁻ᵀXW⁻¹ = diag(λ). Its triangle is at [begin, end) of a packed vector.
type cone struct {
	Block
	begin, end int
	w          blas64.General // Wᵀ
	a, b, c    blas64.General // scratch
	lambda     []float64
	spectrum   []float64
	work       []float64
}

// newCone starts with X = multiplier·I. It returns nil unless the block is definite at y.
func newCone(block Block, begin int, y []float64, multiplier float64) *cone {
	n := block.Order
	square := func() blas64.General { return blas64.General{Rows: n, Cols: n, Stride: n, Data: make([]float64, n*n)} }
	k := &cone{
		Block: block, begin: begin, end: begin + n*(n+1)/2, w: square(), a: square(), b: square(), c: square(),
		lambda: make([]float64, n), spectrum: make([]float64, n), work: make([]float64, 3*n),
	}
	block.at(k.a.Data, y)
	for i := range n {
		k.w.Data[i*n+i], k.b.Data[i*n+i] = 1, multiplier
	}
	if !k.rescale() {
		return nil
	}
	return k
}

// pack writes the triangle of m so that the inner product is that of the matrices.
func (k *cone) pack(dst, m []float64) {
	n, at := k.Order, k.begin
	for i := range n {
		for j := range i {
			dst[at+j] = math.Sqrt2 * m[i*n+j]
		}
		dst[at+i] = m[i*n+i]
		at += i + 1
	}
}

// unpack sets m = shift·diag(λ) + factor·(the matrix in packed).
func (k *cone) unpack(m []float64, shift, factor float64, packed []float64) {
	n, at := k.Order, k.begin
	for i := range n {
		for j := range i {
			m[i*n+j] = factor * packed[at+j] / math.Sqrt2
			m[j*n+i] = m[i*n+j]
		}
		m[i*n+i] = shift*k.lambda[i] + factor*packed[at+i]
		at += i + 1
	}
}

// scale packs diag(λ) into point, and each scaled term into its variable's column.
func (k *cone) scale(point []float64, columns [][]float64) {
	k.unpack(k.a.Data, 1, 0, point)
	k.pack(point, k.a.Data)
	term := k.a
	for _, t := range k.Terms {
		term.Data = t.Matrix
		k.congruence(k.b, term)
		k.pack(columns[t.Variable], k.b.Data)
	}
}

// congruence sets dst = W·m·Wᵀ, and overwrites c.
func (k *cone) congruence(dst, m blas64.General) {
	if k.Order == 1 {
		dst.Data[0] = k.w.Data[0] * k.w.Data[0] * m.Data[0]
		return
	}
	dense.MulTrans(k.c, m, k.w)
	dense.MulTrans(dst, k.w, k.c)
}

// longestStep returns the largest t for which diag(λ) + t·step is semidefinite.
func (k *cone) longestStep(step []float64) float64 {
	n, least := k.Order, step[k.begin]/k.lambda[0]
	if n > 1 {
		k.unpack(k.a.Data, 0, 1, step)
		for i, row := range k.lambda {
			for j, column := range k.lambda {
				k.a.Data[i*n+j] /= math.Sqrt(row * column)
			}
		}
		if !k.decompose(lapack.EVNone, k.a) {
			return 0
		}
		least = k.spectrum[0]
	}
	return 1 / max(-least, 0)
}

// correct sets the target D by diag(λ)∘D = μI − diag(λ)² − ΔS∘ΔX, where ∘ is the symmetrized product.
func (k *cone) correct(target, slack, multiplier []float64, mu float64) {
	n := k.Order
	if n == 1 {
		target[k.begin] = (mu-slack[k.begin]*multiplier[k.begin])/k.lambda[0] - k.lambda[0]
		return
	}
	k.unpack(k.a.Data, 0, 1, slack)
	k.unpack(k.b.Data, 0, 1, multiplier)
	dense.MulTrans(k.c, k.a, k.b)
	for i, row := range k.lambda {
		for j, column := range k.lambda {
			k.a.Data[i*n+j] = -(k.c.Data[i*n+j] + k.c.Data[j*n+i]) / (row + column)
		}
		k.a.Data[i*n+i] += mu/row - row
	}
	k.pack(target, k.a.Data)
}

// advance moves to y and steps the multiplier, and reports whether both are still definite. The
// block is formed anew: adding up its scaled steps would drift from it.
func (k *cone) advance(y []float64, forMultiplier float64, multiplier []float64) bool {
	k.at(k.a.Data, y)
	k.congruence(k.a, k.a)
	k.unpack(k.b.Data, 1, forMultiplier, multiplier)
	return k.rescale()
}

// rescale updates W for the scaled block in a and the scaled multiplier in b. With a = LLᵀ and
// LᵀbL = V·diag(λ)²·Vᵀ, the new W is √diag(λ)·VᵀL⁻¹W.
func (k *cone) rescale() bool {
	n := k.Order
	if n == 1 {
		slack, multiplier := k.a.Data[0], k.b.Data[0]
		k.lambda[0] = math.Sqrt(slack * multiplier)
		k.w.Data[0] *= math.Sqrt(k.lambda[0] / slack)
		return slack > 0 && multiplier > 0
	}
	l, definite := lapack64.Potrf(blas64.Symmetric{Uplo: blas.Lower, N: n, Stride: n, Data: k.a.Data})
	if !definite {
		return false
	}
	blas64.Trmm(blas.Right, blas.NoTrans, 1, l, k.b)
	blas64.Trmm(blas.Left, blas.Trans, 1, l, k.b)
	if !k.decompose(lapack.EVCompute, k.b) || !(k.spectrum[0] > 0) {
		return false
	}
	blas64.Trsm(blas.Right, blas.Trans, 1, l, k.w)
	blas64.Gemm(blas.NoTrans, blas.NoTrans, 1, k.w, k.b, 0, k.c)
	for j, square := range k.spectrum {
		k.lambda[j] = math.Sqrt(square)
		for i := range n {
			k.w.Data[i*n+j] = math.Sqrt(k.lambda[j]) * k.c.Data[i*n+j]
		}
	}
	return true
}

// decompose sets the spectrum of m, rising, and overwrites m.
func (k *cone) decompose(job lapack.EVJob, m blas64.General) bool {
	return lapack64.Syev(job, blas64.Symmetric{Uplo: blas.Lower, N: k.Order, Stride: k.Order, Data: m.Data}, k.spectrum, k.work, len(k.work))
}
