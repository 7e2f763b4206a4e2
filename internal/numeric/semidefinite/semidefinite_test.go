package semidefinite_test

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/numeric/matrix"
	"github.com/nehpe/nehpe/internal/numeric/semidefinite"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
)

// lowered returns scale·(S + least·I), dense and sparse, for a singular and
// semidefinite S whose diagonal does not dominate.
func lowered(t *testing.T, n int, least, scale float64) []matrix.Map {
	t.Helper()
	differences := mat.NewDense(n-1, n, nil)
	for i := range n - 1 {
		differences.Set(i, i, 1+float64(i%2))
		differences.Set(i, i+1, 3)
		differences.Set(i, (i+5)%n, -1)
	}
	dense := matrix.FromDense(differences).Gram().ScaleAndShift(scale, scale*least)
	nonzeros, err := sparse.FromMatrix(dense.Dense)
	if err != nil {
		t.Fatal(err)
	}
	return []matrix.Map{dense, matrix.FromSparse(nonzeros)}
}

func TestTheToleranceIsAnEigenvalue(t *testing.T) {
	for _, n := range []int{8, 100} {
		for _, scale := range []float64{1, 0x1p-1010, 0x1p1015} {
			for _, s := range lowered(t, n, -1e-6, scale) {
				test := semidefinite.New(s)
				for _, tolerance := range []float64{1.01e-6, 0.99e-6, 100, 0, 1.01e-6} {
					want := tolerance > 1e-6
					got, err := test.Within(scale * tolerance)
					byRows, errByRows := test.WithinRows(slices.Repeat([]float64{scale * tolerance}, n))
					if got != want || byRows != want || err != nil || errByRows != nil {
						t.Errorf("order %d, scale %g, tolerance %g: got %v, %v and by rows %v, %v", n, scale, tolerance, got, err, byRows, errByRows)
					}
				}
			}
		}
	}
}

func TestALargeRowHidesNoSmallOne(t *testing.T) {
	test := semidefinite.New(matrix.FromDense(mat.NewDense(2, 2, []float64{1, 0, 0, -1e-20})))
	uniform, _ := test.Within(1e-15)
	if byRows, _ := test.WithinRows([]float64{1e-15, 1e-35}); !uniform || byRows {
		t.Errorf("with one tolerance %v, and with one for each row %v", uniform, byRows)
	}
}

func TestAFactorBeyondTheLimitIsAnError(t *testing.T) {
	test := semidefinite.New(lowered(t, 100, 0, 1)[1])
	test.Limits.Entries = 100
	if got, err := test.Within(1e-9); got || err == nil {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestByProducts(t *testing.T) {
	for least, want := range map[float64]bool{0: true, 1: true, -1: false} {
		s := lowered(t, 300, least, 1)[1]
		_, bound := s.Gershgorin()
		if got, err := semidefinite.ByProducts(s, bound, 1e-12, 0x1p-53); got != want || err != nil {
			t.Errorf("with the least eigenvalue %v and the bound %v: got %v, %v", least, bound, got, err)
		}
	}
}

func TestByProductsAcceptsARoundedIdentity(t *testing.T) {
	for n := 100; n < 110; n++ {
		identity := matrix.SelfAdjoint(n, func(dst, x []float64) {
			for i := range x {
				dst[i] = x[i] + x[n-1-i] - x[n-1-i]
			}
		})
		if got, err := semidefinite.ByProducts(identity, 1, 1e-12, 0x1p-53); !got || err != nil {
			t.Errorf("order %d: got %v, %v", n, got, err)
		}
	}
}
