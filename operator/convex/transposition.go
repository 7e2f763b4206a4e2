package convex

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/fresh"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

// symmetricEntries returns the isometry from a symmetric matrix to its n² entries. Its
// adjoint averages each pair, and is exact on one that agrees.
func symmetricEntries(n int) linear.Map[*mat.SymDense, []float64] {
	k := linear.Map[*mat.SymDense, []float64]{
		Domain: space.Symmetric(n), Range: space.Real[float64](n * n), Bound: 1, Gram: 1,
		Apply: func(dst []float64, x *mat.SymDense) {
			a := x.RawSymmetric()
			for i := range n {
				for j := i; j < n; j++ {
					entry := a.Data[i*a.Stride+j]
					dst[i*n+j], dst[j*n+i] = entry, entry
				}
			}
		},
		Adjoint: func(dst *mat.SymDense, y []float64) {
			a := dst.RawSymmetric()
			for i := range n {
				for j := i; j < n; j++ {
					entry := y[i*n+j]
					if mirrored := y[j*n+i]; mirrored != entry {
						entry = entry/2 + mirrored/2
					}
					a.Data[i*a.Stride+j] = entry
				}
			}
		},
	}
	entries, coordinate := make([]linear.Entry, 0, n*n), 0
	for i := range n {
		entries = append(entries, linear.Entry{Row: i*n + i, Col: coordinate, Value: 1})
		for j := i + 1; j < n; j++ {
			col := coordinate + j - i
			entries = append(entries, linear.Entry{Row: i*n + j, Col: col, Value: 1 / math.Sqrt2}, linear.Entry{Row: j*n + i, Col: col, Value: 1 / math.Sqrt2})
		}
		coordinate += n - i
	}
	if m, err := linear.NewSparseMatrix(n*n, coordinate, entries); err == nil {
		k.Matrix = m
	}
	return k
}

// mirroring returns the function that gives both entries of a pair the number of their coordinate.
func mirroring(n int) func(entries, coordinates []float64) {
	return func(entries, coordinates []float64) {
		for i := range n {
			for j, value := range coordinates[:n-i] {
				entries[i*n+i+j], entries[(i+j)*n+i] = value, value
			}
			coordinates = coordinates[n-i:]
		}
	}
}

// transposeTolerance is half the digits, as a function may sum in any order, or solve equations.
const transposeTolerance = 0x1p-26

// ignoresTransposition reports a point at which f, of the entries of an n × n matrix, tells it
// from its transpose. A bound shows only at points beyond it, so they have many sizes and signs.
func ignoresTransposition(n int, f Function[[]float64]) error {
	for trial, scale := range [...]float64{1, 1e4, 1e-4, 1e8, 1e-8, 1e12, 1e-12} {
		mixed := fresh.Times(scale, numeric.Probe(n*n + trial)[trial:]) // each length has a probe of its own
		sizes := make([]float64, n*n)
		for p, entry := range mixed {
			sizes[p] = math.Abs(entry)
		}
		points := [][]float64{mixed, sizes, fresh.Times(-1, sizes)}
		if err := first(proxCommutes(n, f, points), valuesAgree(n, f, points)); err != nil {
			return fmt.Errorf("the argument changes under transposition: %w", err)
		}
	}
	return nil
}

func transposed(n int, x []float64) []float64 {
	return mat.DenseCopyOf(mat.NewDense(n, n, x).T()).RawMatrix().Data
}

func proxCommutes(n int, f Function[[]float64], points [][]float64) error {
	if f.Prox == nil {
		return nil
	}
	gamma := 1 / max(1, f.Lipschitz) // a longer step may be ill-conditioned
	prox := func(dst, x []float64) { f.Prox(dst, gamma, x) }
	for _, x := range points {
		direct, mirrored := fresh.Image(prox, x), transposed(n, fresh.Image(prox, transposed(n, x)))
		allowance := transposeTolerance*(kernel.MaxAbs(x)+kernel.MaxAbs(direct)) + slack(f.Space)*(f.PointOffset+gamma*f.SlopeOffset)
		for p := range direct {
			if i, j := p/n, p%n; !within(math.Abs(direct[p]-mirrored[p]), allowance) {
				return fmt.Errorf("it takes the same entry to %v at (%d, %d), and to %v at (%d, %d)", direct[p], i, j, mirrored[p], j, i)
			}
		}
	}
	return nil
}

// valuesAgree allows for the rounding of the largest value, since the terms of one may cancel.
func valuesAgree(n int, f Function[[]float64], points [][]float64) error {
	var size float64
	values := make([]float64, len(points))
	for i, x := range points {
		if values[i] = f.Value(x); numeric.Finite(values[i]) {
			size = max(size, math.Abs(values[i]))
		}
	}
	for i, x := range points {
		if mirrored := f.Value(transposed(n, x)); mirrored != values[i] && !within(math.Abs(mirrored-values[i]), transposeTolerance*size) {
			return fmt.Errorf("its value is %v at a matrix, and %v at the transpose", values[i], mirrored)
		}
	}
	return nil
}
