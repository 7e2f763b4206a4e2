package convex

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/numeric/matrix"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

// Entrywise returns f of the entries of a rows × cols matrix, taken row by row. It can do
// all that f can, and its prox has the very entries that the prox of f gives.
func Entrywise(rows, cols int, f Function[[]float64]) (Function[*mat.Dense], error) {
	if err := refuse("entrywise", checkEntries(rows, cols, f)); err != nil {
		return Function[*mat.Dense]{}, err
	}
	k := linear.Coordinates(space.Matrices(rows, cols))
	g := ofEntries(f, k, sameHessian)
	g.DiagonalProx, g.Groups = diagonalProxOfEntries(f, k, copyEntries), f.Groups
	return g, nil
}

// EntrywiseSymmetric is [Entrywise] for symmetric n × n matrices. f takes all n² entries, so a
// pair off the diagonal counts twice. Transposition must leave f as it is, as it does if the
// weights or bounds are symmetric; this is tested at some fixed points.
func EntrywiseSymmetric(n int, f Function[[]float64]) (Function[*mat.SymDense], error) {
	err := checkEntries(n, n, f)
	if err == nil {
		err = ignoresTransposition(n, f)
	}
	if err != nil {
		return Function[*mat.SymDense]{}, refuse("entrywise symmetric", err)
	}
	k := symmetricEntries(n)
	g := ofEntries(f, k, func(h matrix.Map) matrix.Map {
		whole, _ := linear.Sparse[float64](h.Entries()) // an error recurs below
		restricted, err := materialize(restrict(whole, k))
		if err != nil {
			return matrix.Scalar(k.Domain.Dim(), math.NaN())
		}
		return restricted.SymmetricPart()
	})
	if f.Groups == nil { // a group of entries may meet its own transpose
		g.DiagonalProx = diagonalProxOfEntries(f, k, mirroring(n))
	}
	return g, nil
}

func copyEntries(entries, coordinates []float64) { copy(entries, coordinates) }

// diagonalProxOfEntries returns the DiagonalProx that goes with [ofEntries], or nil. spread gives
// each entry the step of its coordinate.
//
//go:noinline
func diagonalProxOfEntries[V any](f Function[[]float64], k linear.Map[V, []float64], spread func(entries, coordinates []float64)) func(V, []float64, V) {
	if f.DiagonalProx == nil {
		return nil
	}
	var entries, steps []float64
	return func(dst V, gamma []float64, x V) {
		if entries == nil {
			entries, steps = k.Range.New(), k.Range.New()
		}
		k.Apply(entries, x)
		spread(steps, gamma)
		f.DiagonalProx(entries, steps, entries)
		k.Adjoint(dst, entries)
	}
}

// EntrywiseSet returns the rows × cols matrices whose entries, row by row, are in c.
func EntrywiseSet(rows, cols int, c Set[[]float64]) (Set[*mat.Dense], error) {
	if err := refuse("entrywise", checkSet(c)); err != nil {
		return Set[*mat.Dense]{}, err
	}
	return indicated(Entrywise(rows, cols, Indicator(c)))
}

// EntrywiseSymmetricSet returns the symmetric n × n matrices whose n² entries are in c, which
// transposition must leave as it is.
func EntrywiseSymmetricSet(n int, c Set[[]float64]) (Set[*mat.SymDense], error) {
	if err := refuse("entrywise symmetric", checkSet(c)); err != nil {
		return Set[*mat.SymDense]{}, err
	}
	return indicated(EntrywiseSymmetric(n, Indicator(c)))
}

func indicated[V any](indicator Function[V], err error) (Set[V], error) {
	if err != nil {
		return Set[V]{}, err
	}
	return setOf(indicator), nil
}

func checkEntries(rows, cols int, f Function[[]float64]) error {
	if err := first(shape(rows, cols), countable(rows, cols), checkFunction(f)); err != nil {
		return err
	}
	if err := space.CheckSame(f.Space, space.Real[float64](rows*cols)); err != nil {
		return fmt.Errorf("the argument is not on the entries of a %d × %d matrix: %w", rows, cols, err)
	}
	return nil
}

// ofEntries returns f∘K, for an isometry K without state whose range the prox and the gradient
// of f do not leave. Unlike [Compose], it does no arithmetic of its own on their results.
//
//go:noinline
func ofEntries[V any](f Function[[]float64], k linear.Map[V, []float64], hessian func(matrix.Map) matrix.Map) Function[V] {
	scratch := floatPool(f.Space.Dim())
	read := func(value func([]float64) float64) func(V) float64 {
		if value == nil {
			return nil
		}
		return func(x V) float64 {
			entries := scratch.get()
			defer scratch.put(entries)
			k.Apply(entries.value, x)
			return value(entries.value)
		}
	}
	g := Function[V]{
		Space: k.Domain, Value: read(f.Value), Conjugate: read(f.Conjugate),
		Lipschitz: f.Lipschitz, Convexity: f.Convexity, PointOffset: f.PointOffset, SlopeOffset: f.SlopeOffset,
		TightGap: f.TightGap, Concurrent: f.Concurrent,
	}
	if f.Prox != nil {
		g.Prox = func(dst V, gamma float64, x V) {
			entries := scratch.get()
			defer scratch.put(entries)
			k.Apply(entries.value, x)
			f.Prox(entries.value, gamma, entries.value)
			k.Adjoint(dst, entries.value)
		}
	}
	if f.Gradient != nil {
		g.Gradient = func(dst, x V) {
			entries := scratch.get()
			defer scratch.put(entries)
			k.Apply(entries.value, x)
			f.Gradient(entries.value, entries.value)
			k.Adjoint(dst, entries.value)
		}
	}
	if h := hessianOf(&f); h != nil {
		g.Hessian = func(x V) linear.Map[V, V] {
			entries := k.Range.New()
			k.Apply(entries, x)
			return restrict(h(entries), k)
		}
	}
	return withHessianFrom(g, f, hessian)
}

// restrict returns K*HK, which has a Matrix if that of H is sparse, and is malformed if H is.
func restrict[V any](h linear.Map[[]float64, []float64], k linear.Map[V, []float64]) linear.Map[V, V] {
	half, _ := linear.Compose(h, k)
	whole, _ := linear.Compose(linear.Adjoint(k), half)
	return whole
}
