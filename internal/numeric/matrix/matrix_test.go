package matrix_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/matrix"
)

// sample returns a matrix of which a third is zeros.
func sample(rows, cols int) *mat.Dense {
	data := numeric.Probe(rows * cols)
	for i := 1; i < len(data); i += 3 {
		data[i] = 0
	}
	return mat.NewDense(rows, cols, data)
}

// storages returns a as a dense map, a sparse one, and one that has only products.
func storages(t *testing.T, a *mat.Dense) map[string]matrix.Map {
	t.Helper()
	dense := matrix.FromDense(a)
	sparse, err := matrix.From(mat.Transpose{Matrix: a.T()})
	if err != nil || sparse.Sparse == nil {
		t.Fatalf("the sparse copy is %+v, with the error %v", sparse, err)
	}
	return map[string]matrix.Map{"dense": dense, "sparse": sparse, "products": matrix.FromProducts(dense.Rows, dense.Cols, dense.Mul, dense.MulTrans)}
}

func requireEqual(t *testing.T, what string, got matrix.Map, want mat.Matrix) {
	t.Helper()
	if !mat.EqualApprox(got.ToDense(), want, 1e-14) {
		t.Errorf("%s: got\n%v\nwant\n%v", what, mat.Formatted(got.ToDense()), mat.Formatted(want))
	}
}

func TestEntriesMatchGonum(t *testing.T) {
	for _, a := range []*mat.Dense{sample(7, 4), sample(4, 7), sample(5, 5)} {
		var gram mat.Dense
		gram.Mul(a.T(), a)
		for name, m := range storages(t, a) {
			nonzeros, err := m.ToSparse(math.MaxInt)
			if err != nil {
				t.Fatal(err)
			}
			requireEqual(t, name, m, a)
			requireEqual(t, name+" to sparse", matrix.FromSparse(nonzeros), a)
			requireEqual(t, name+" transposed", m.Transpose(), a.T())
			requireEqual(t, name+" Gram", m.Gram(), &gram)
			requireEqual(t, name+" normal", m.Normal(), &gram)
		}
		requireEqual(t, "outer Gram", matrix.FromDense(a).Transpose().OuterGram(), &gram)
	}
}

func TestSquareMatrices(t *testing.T) {
	for name, m := range storages(t, mat.NewDense(2, 2, []float64{0, 3, -1, 4})) {
		part := m.SymmetricPart()
		requireEqual(t, name+" symmetric part", part, mat.NewDense(2, 2, []float64{0, 1, 1, 4}))
		requireEqual(t, name+" shifted", part.ScaleAndShift(2, 1), mat.NewDense(2, 2, []float64{1, 2, 2, 9}))
		requireEqual(t, name+" blocks", matrix.BlockDiagonal(matrix.Scalar(1, 7), part), mat.NewDense(3, 3, []float64{7, 0, 0, 0, 0, 1, 0, 1, 4}))
		if least, norm := part.Gershgorin(); least != -1 || norm != 5 {
			t.Errorf("%s: Gershgorin's bounds are %v and %v", name, least, norm)
		}
	}
}

func TestToSparseRefuses(t *testing.T) {
	if _, err := storages(t, sample(3, 3))["products"].ToSparse(5); err == nil || !strings.Contains(err.Error(), "over 5 nonzeros") {
		t.Errorf("with 6 nonzeros: got %v", err)
	}
	broken := matrix.SelfAdjoint(2, func(dst, _ []float64) { numeric.FillNaN(dst) })
	if _, err := broken.ToSparse(5); err == nil || !math.IsNaN(broken.SymmetricPart().Entries().At(0, 0)) {
		t.Errorf("with NaN: got %v", err)
	}
	if norm := broken.RoughNorm(2, []float64{1, 1}, make([]float64, 2)); !math.IsNaN(norm) {
		t.Errorf("with NaN, the rough norm is %v", norm)
	}
}

func TestNormsEncloseTheLargestSingularValue(t *testing.T) {
	for _, shape := range [][2]int{{1, 1}, {30, 8}, {8, 30}, {70, 90}} {
		var svd mat.SVD
		svd.Factorize(sample(shape[0], shape[1]), mat.SVDNone)
		for _, scale := range []float64{0, 1, 0x1p-700, 0x1p700} {
			a, norm := sample(shape[0], shape[1]), scale*svd.Values(nil)[0]
			a.Scale(scale, a)
			for name, m := range storages(t, a) {
				lower, upper, err := m.Norm(0x1p-53)
				if err != nil || !(lower <= norm*(1+1e-13) && norm <= upper && upper <= lower*matrix.NormMargin*(1+1e-13)) {
					t.Errorf("%s %v: %v is not between %v and %v; error %v", name, shape, norm, lower, upper, err)
				}
				for products, fraction := range map[int]float64{6: 0.5, 200: 0.98} {
					if rough := m.RoughNorm(products, numeric.Probe(m.Cols), make([]float64, m.Rows)); !(fraction*norm <= rough && rough <= upper) {
						t.Errorf("%s %v: %d products give %v for %v", name, shape, products, rough, norm)
					}
				}
			}
		}
	}
}

func TestRoughNormCostsOnlyItsProducts(t *testing.T) {
	products, x, y := 0, slices.Repeat([]float64{1}, 4), make([]float64, 4)
	m := matrix.SelfAdjoint(4, func(dst, x []float64) {
		products++
		copy(dst, x)
	})
	if n := testing.AllocsPerRun(1, func() { m.RoughNorm(3, x, y) }); n != 0 || products != 2*3 {
		t.Errorf("two calls make %d products, and each %v allocations", products, n)
	}
}
