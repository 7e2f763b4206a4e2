package operator

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/numeric/matrix"
	"github.com/nehpe/nehpe/internal/numeric/semidefinite"
)

// matrixTraits are what [Affine] finds out about its matrix M.
type matrixTraits struct {
	symmetric bool // M = Mᵀ, up to rounding
	skew      bool // M = −Mᵀ, exactly
	// monotonicity is a lower bound, at least 0, on the eigenvalues of the symmetric part of M.
	monotonicity float64
}

// traitsOf returns an error if relative changes of order roundoff in the entries of
// M cannot make it monotone.
func traitsOf(entries mat.Matrix, roundoff float64) (matrixTraits, error) {
	// eigenLimit is the largest order at which the least eigenvalue is worth computing.
	const eigenLimit = 300
	m, err := matrix.From(entries)
	if err != nil {
		return matrixTraits{}, err
	}
	traits := matrixTraits{symmetric: true, skew: true}
	// The rounding of a row of the symmetric part comes from that row and column of M.
	tolerances := make([]float64, m.Rows)
	m.Visit(func(i, j int, a float64) {
		b := entries.At(j, i)
		traits.symmetric = traits.symmetric && math.Abs(a-b) <= 8*roundoff*math.Abs(a)
		traits.skew = traits.skew && a == -b
		tolerances[i] += math.Abs(a) / 2
		tolerances[j] += math.Abs(a) / 2
	})
	if traits.skew {
		return traits, nil
	}
	relative := 4 * (8 + math.Sqrt(float64(m.Rows))) * roundoff
	largest := relative * kernel.Max(tolerances)
	for i := range tolerances {
		if tolerances[i] *= relative; tolerances[i] == 0 {
			tolerances[i] = 1 // any will do for an empty row
		}
	}
	part := m.SymmetricPart()
	test := semidefinite.New(part)
	switch passes, err := test.WithinRows(tolerances); {
	case err != nil:
		return matrixTraits{}, err
	case !passes:
		return matrixTraits{}, errors.New("the map is not monotone: its symmetric part has a negative eigenvalue")
	}
	traits.monotonicity = max(test.Least, 0)
	if m.Rows <= eigenLimit {
		var eigen mat.EigenSym
		if eigen.Factorize(mat.NewSymDense(m.Rows, part.ToDense().RawMatrix().Data), false) {
			traits.monotonicity = max(traits.monotonicity, eigen.Values(nil)[0]-largest)
		}
	}
	return traits, nil
}
