package space

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/fused"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

// Symmetric returns the symmetric n × n matrices, which may be views, with the
// inner product trace(XY). Its n(n+1)/2 coordinates are the upper triangle, row
// by row, with the elements off the diagonal multiplied by √2. For n < 1, Check
// refuses every matrix.
func Symmetric(n int) Space[*mat.SymDense] { return symmetric{n} }

type symmetric struct{ n int }

// upper returns row i of x from the diagonal on, which is all that gonum stores.
func upper(x *mat.SymDense, i int) []float64 {
	a := x.RawSymmetric()
	return a.Data[i*a.Stride+i : i*a.Stride+a.N]
}

func (s symmetric) Dim() int { return max(s.n, 0) * (s.n + 1) / 2 }

func (s symmetric) New() *mat.SymDense {
	if s.n < 1 {
		return new(mat.SymDense)
	}
	return mat.NewSymDense(s.n, nil)
}

func (s symmetric) Check(x *mat.SymDense) error {
	if x == nil {
		return errNilArray
	}
	return checkShape(x.SymmetricDim(), x.SymmetricDim(), s.n, s.n)
}

func (s symmetric) Copy(dst, x *mat.SymDense) {
	for i := range s.n {
		copy(upper(dst, i), upper(x, i))
	}
}

func (s symmetric) Combine(dst *mat.SymDense, a float64, x *mat.SymDense, b float64, y *mat.SymDense) {
	for i := range s.n {
		kernel.Combine(upper(dst, i), a, upper(x, i), b, upper(y, i))
	}
}

func (s symmetric) Dot(x, y *mat.SymDense) (sum float64) {
	for i := range s.n {
		first, second := upper(x, i), upper(y, i)
		sum += first[0]*second[0] + 2*kernel.Dot(first[1:], second[1:])
	}
	return sum
}

func (symmetric) Roundoff() float64 { return roundoff[float64]() }

func (s symmetric) Coordinates(dst []float64, x *mat.SymDense) {
	for i := range s.n {
		row := upper(x, i)
		scaleOffDiagonal(dst[:len(row)], math.Sqrt2, row)
		dst = dst[len(row):]
	}
}

func (s symmetric) SetCoordinates(dst *mat.SymDense, coordinates []float64) {
	for i := range s.n {
		row := upper(dst, i)
		scaleOffDiagonal(row, 1/math.Sqrt2, coordinates[:len(row)])
		coordinates = coordinates[len(row):]
	}
}

func scaleOffDiagonal(dst []float64, factor float64, row []float64) {
	for j, v := range row {
		dst[j] = factor * v
	}
	dst[0] = row[0]
}

func (s symmetric) FusedTriangle() fused.Triangle[*mat.SymDense] {
	return func(point, trial, next, anchor *mat.SymDense, pull float64) (kernel.Sides, float64) {
		if pull == 0 {
			anchor = point // it may be absent
		}
		var sides kernel.Sides
		var size float64
		for i := range s.n {
			p, t, x, a := upper(point, i), upper(trial, i), upper(next, i), upper(anchor, i)
			on, onSize := kernel.Triangle(p[:1], t[:1], x[:1], a[:1], pull)
			off, offSize := kernel.Triangle(p[1:], t[1:], x[1:], a[1:], pull)
			sides, size = fused.Add(sides, fused.Add(on, fused.Scale(2, off))), size+onSize+2*offSize
		}
		return sides, size
	}
}
