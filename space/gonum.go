package space

import (
	"errors"
	"fmt"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/fused"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

// Vectors returns Rⁿ over gonum's vectors, which may be views. Gonum has no
// empty vectors, so for n < 1 Check refuses every one.
func Vectors(n int) Space[*mat.VecDense] {
	return &arrays[mat.VecDense]{
		rows: n, cols: 1,
		allocate: func() *mat.VecDense { return mat.NewVecDense(n, nil) },
		raw: func(x *mat.VecDense) blas64.General {
			v := x.RawVector()
			return blas64.General{Rows: v.N, Cols: 1, Stride: v.Inc, Data: v.Data}
		},
	}
}

// Matrices returns the rows × cols matrices, which may be views, with the inner
// product trace(XᵀY). Its coordinates are the elements, row by row. If a size
// is less than 1, Check refuses every matrix.
func Matrices(rows, cols int) Space[*mat.Dense] {
	return &arrays[mat.Dense]{
		rows: rows, cols: cols,
		allocate: func() *mat.Dense { return mat.NewDense(rows, cols, nil) },
		raw:      (*mat.Dense).RawMatrix,
	}
}

// arrays is a space of strided rectangles of numbers, held in a *T.
type arrays[T any] struct {
	rows, cols int
	allocate   func() *T
	raw        func(*T) blas64.General
}

// checkShape compares the sizes of a gonum value with those of its space.
func checkShape(rows, cols, wantRows, wantCols int) error {
	if wantRows < 1 || wantCols < 1 {
		return fmt.Errorf("the space of %d × %d arrays has no members", wantRows, wantCols)
	}
	if rows != wantRows || cols != wantCols {
		return fmt.Errorf("the array is %d × %d, want %d × %d", rows, cols, wantRows, wantCols)
	}
	return nil
}

var errNilArray = errors.New("the array is nil")

// runs says how to walk some arrays in step: in one run if none has gaps, and
// otherwise row by row.
func runs(arrays ...blas64.General) (count, length int) {
	for _, a := range arrays {
		if a.Stride != a.Cols {
			return a.Rows, a.Cols
		}
	}
	return 1, arrays[0].Rows * arrays[0].Cols
}

func run(a blas64.General, i, length int) []float64 { return a.Data[i*a.Stride:][:length] }

func (s *arrays[T]) Dim() int { return max(s.rows, 0) * max(s.cols, 0) }

func (s *arrays[T]) New() *T {
	if s.Dim() == 0 {
		return new(T)
	}
	return s.allocate()
}

func (s *arrays[T]) Check(x *T) error {
	if x == nil {
		return errNilArray
	}
	a := s.raw(x)
	return checkShape(a.Rows, a.Cols, s.rows, s.cols)
}

func (s *arrays[T]) Copy(dst, x *T) {
	to, from := s.raw(dst), s.raw(x)
	count, n := runs(to, from)
	for i := range count {
		copy(run(to, i, n), run(from, i, n))
	}
}

func (s *arrays[T]) Combine(dst *T, a float64, x *T, b float64, y *T) {
	to, first, second := s.raw(dst), s.raw(x), s.raw(y)
	count, n := runs(to, first, second)
	for i := range count {
		kernel.Combine(run(to, i, n), a, run(first, i, n), b, run(second, i, n))
	}
}

func (s *arrays[T]) Dot(x, y *T) (sum float64) {
	first, second := s.raw(x), s.raw(y)
	count, n := runs(first, second)
	for i := range count {
		sum += kernel.Dot(run(first, i, n), run(second, i, n))
	}
	return sum
}

func (*arrays[T]) Roundoff() float64 { return roundoff[float64]() }

func (s *arrays[T]) Coordinates(dst []float64, x *T) {
	from := s.raw(x)
	count, n := runs(from)
	for i := range count {
		copy(dst[i*n:], run(from, i, n))
	}
}

func (s *arrays[T]) SetCoordinates(dst *T, coordinates []float64) {
	to := s.raw(dst)
	count, n := runs(to)
	for i := range count {
		copy(run(to, i, n), coordinates[i*n:])
	}
}

func (s *arrays[T]) FusedTriangle() fused.Triangle[*T] {
	return func(point, trial, next, anchor *T, pull float64) (sides kernel.Sides, size float64) {
		if pull == 0 {
			anchor = point // it may be absent
		}
		p, t, x, a := s.raw(point), s.raw(trial), s.raw(next), s.raw(anchor)
		count, n := runs(p, t, x, a)
		for i := range count {
			part, partSize := kernel.Triangle(run(p, i, n), run(t, i, n), run(x, i, n), run(a, i, n), pull)
			sides, size = fused.Add(sides, part), size+partSize
		}
		return sides, size
	}
}
