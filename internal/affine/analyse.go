// Package affine holds the matrix work behind affine operators: the test of
// monotonicity, and the solution of (σI + γM)x = b. A matrix is a *mat.Dense,
// or else is treated as sparse and must be a mat.NonZeroDoer.
package affine

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/numeric/dense"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
)

// eigenLimit is the largest order at which the least eigenvalue is worth computing.
const eigenLimit = 300

// Traits are what [Analyse] finds out about a square matrix M.
type Traits struct {
	Symmetric bool // M = Mᵀ, up to rounding
	Skew      bool // M = −Mᵀ, exactly
	// Monotonicity is a lower bound, at least 0, on the eigenvalues of the
	// symmetric part S of M.
	Monotonicity float64
}

// Analyse returns the traits of m, or an error if relative changes of order
// roundoff in its entries cannot make S positive semidefinite.
func Analyse(m mat.Matrix, roundoff float64) (Traits, error) {
	n, _ := m.Dims()
	traits := Traits{Symmetric: true, Skew: true}
	// margin is each row's Gershgorin bound for S, and size its sum of magnitudes.
	margin, size := make([]float64, n), make([]float64, n)
	Visit(m, func(i, j int, a float64) {
		b := m.At(j, i)
		traits.Symmetric = traits.Symmetric && math.Abs(a-b) <= 8*roundoff*math.Abs(a)
		traits.Skew = traits.Skew && a == -b
		size[i] += math.Abs(a) / 2
		size[j] += math.Abs(a) / 2
		if i == j {
			margin[i] += a
			return
		}
		margin[i] -= math.Abs(a+b) / 2
		if b == 0 {
			margin[j] -= math.Abs(a) / 2
		}
	})
	if n == 0 || traits.Skew {
		return traits, nil
	}
	least, largest, tolerance := math.Inf(1), 0.0, 4*(8+math.Sqrt(float64(n)))*roundoff
	for i := range margin {
		least, largest = min(least, margin[i]), max(largest, size[i])
		if size[i] *= tolerance; size[i] == 0 {
			size[i] = 1
		}
	}
	if !(least >= 0) && !definite(m, size) {
		return Traits{}, errors.New("the map is not monotone: its symmetric part has a negative eigenvalue")
	}
	if n <= eigenLimit {
		least = max(least, leastEigenvalue(m)-tolerance*largest)
	}
	traits.Monotonicity = max(least, 0)
	return traits, nil
}

// Visit calls do for each nonzero entry of m, row by row.
func Visit(m mat.Matrix, do func(i, j int, a float64)) {
	nonzero := func(i, j int, a float64) {
		if a != 0 {
			do(i, j, a)
		}
	}
	if doer, ok := m.(mat.NonZeroDoer); ok {
		doer.DoNonZero(nonzero)
		return
	}
	rows, cols := m.Dims()
	for i := range rows {
		for j := range cols {
			nonzero(i, j, m.At(i, j))
		}
	}
}

// definite reports whether S + diag(shift) is positive definite.
func definite(m mat.Matrix, shift []float64) bool {
	n := len(shift)
	if _, ok := m.(*mat.Dense); ok {
		s := symmetricPart(m)
		for i, d := range shift {
			s.Set(i, i, s.At(i, i)+d)
		}
		var factor dense.Cholesky
		return factor.Factor(s.RawMatrix(), 0) == nil
	}
	var entries []sparse.Entry
	for i, d := range shift {
		entries = append(entries, sparse.Entry{Row: i, Col: i, Value: d})
	}
	Visit(m, func(i, j int, a float64) {
		entries = append(entries, sparse.Entry{Row: i, Col: j, Value: a / 2}, sparse.Entry{Row: j, Col: i, Value: a / 2})
	})
	s, factor, err := order(n, n, entries)
	return err == nil && factor.Factor(s.Value) == nil
}

// order assembles a quasi-definite matrix and analyses its pattern.
func order(n, positive int, entries []sparse.Entry) (*sparse.Matrix, *sparse.LDL, error) {
	k, err := sparse.FromEntries(n, n, entries)
	if err != nil {
		return nil, nil, err
	}
	factor, err := sparse.NewLDL(k, positive)
	return k, factor, err
}

func symmetricPart(m mat.Matrix) *mat.Dense {
	var s mat.Dense
	s.Add(m, m.T())
	s.Scale(0.5, &s)
	return &s
}

func leastEigenvalue(m mat.Matrix) float64 {
	s := symmetricPart(m).RawMatrix()
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(s.Rows, s.Data), false) {
		return 0
	}
	return eigen.Values(nil)[0]
}
