package bregman

import (
	"errors"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/numeric/coordinates"
	"github.com/nehpe/nehpe/internal/numeric/matrix"
	"github.com/nehpe/nehpe/internal/numeric/semidefinite"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

// maxEntries is the size of the largest matrix, or factor, that is built only to test it.
const maxEntries = 1 << 24

// semidefiniteNorm checks that A is self-adjoint and semidefinite up to
// rounding, and returns a bound on its norm.
func semidefiniteNorm[V any](a linear.Map[V, V]) (float64, error) {
	bound, err := linear.Norm(a)
	if err != nil {
		return 0, err
	}
	s := a.Domain
	if err := space.CheckSame(s, a.Range); err != nil {
		return 0, fmt.Errorf("the map is not square: %w", err)
	}
	if _, err := linear.FromFunctions(s, s, a.Apply, a.Apply); err != nil {
		return 0, errors.New("the map is not self-adjoint")
	}
	if bound == 0 {
		return 0, nil
	}
	var entries mat.Matrix
	if isWorthStoring(a.Matrix, s.Dim()) {
		entries, _ = linear.Materialize(a) // without them, the products decide
	}
	return bound, checkSemidefinite(entries, coordinates.Map(s, s, a.Apply, a.Apply), bound, s.Roundoff())
}

func isWorthStoring(known mat.Matrix, n int) bool {
	_, isSparse := known.(mat.NonZeroDoer)
	return isSparse || float64(n)*float64(n) <= maxEntries
}

// checkSemidefinite tests A by its entries, if they are given and their factor is
// small enough, and otherwise by its products.
func checkSemidefinite(entries mat.Matrix, products matrix.Map, bound, roundoff float64) error {
	// The cap matters in single precision, where the rounding would soon excuse anything.
	tolerance := min(64*float64(products.Rows)*roundoff, 0.02) * bound
	var passes bool
	a, err := matrix.From(entries)
	if err == nil {
		test := semidefinite.New(a)
		test.Limits.Entries = maxEntries
		passes, err = test.Within(tolerance)
	}
	if err != nil {
		passes, err = semidefinite.ByProducts(products, bound, tolerance, roundoff)
	}
	switch {
	case err != nil:
		return fmt.Errorf("linear: norm: %w", err)
	case !passes:
		return errors.New("the map is not positive semidefinite")
	}
	return nil
}
