package linear_test

import (
	"math"
	"slices"
	"testing"

	"golang.org/x/exp/constraints"
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/space/linear"
)

// checkStructured tests a map that promises a sparse Matrix, a GramSolve and its norm.
func checkStructured[V, W any](t *testing.T, name string, k linear.Map[V, W], coGram float64, want mat.Matrix) {
	t.Helper()
	checkGramSolve(t, name, k, want)
	if _, sparse := k.Matrix.(*linear.SparseMatrix); !sparse || k.CoGram != coGram {
		t.Errorf("%s: the Matrix is a %T and CoGram is %v, want %v", name, k.Matrix, k.CoGram, coGram)
	}
	if norm := spectralNorm(want); !(math.Abs(k.Bound-norm) <= 1e-12*norm) {
		t.Errorf("%s: the Bound is %v, want %v", name, k.Bound, norm)
	}
}

func testSelect[F constraints.Float](t *testing.T) {
	checkStructured(t, "distinct", must(linear.Select[F](3, []int{2, 0})), 1, mat.NewDense(2, 3, []float64{0, 0, 1, 1, 0, 0}))
	checkStructured(t, "repeated", must(linear.Select[F](3, []int{1, 0, 1})), 0, mat.NewDense(3, 3, []float64{0, 1, 0, 1, 0, 0, 0, 1, 0}))
	if k := must(linear.Select[F](3, []int{1, 2, 0})); k.Gram != 1 {
		t.Errorf("a permutation has Gram %v", k.Gram)
	}
}

func TestSelect(t *testing.T) {
	t.Run("float64", testSelect[float64])
	t.Run("float32", testSelect[float32])
}

func TestMapsOfMatrices(t *testing.T) {
	checkStructured(t, "entries", must(linear.SelectEntries(2, 3, [][2]int{{1, 0}, {0, 2}})), 1,
		mat.NewDense(2, 6, []float64{0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0}))
	checkStructured(t, "diagonal", must(linear.DiagonalOf(3)), 1,
		mat.NewDense(3, 6, []float64{1, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0, 1}))
	checkStructured(t, "row sums", must(linear.RowSums(2, 3)), 3, mat.NewDense(2, 6, []float64{1, 1, 1, 0, 0, 0, 0, 0, 0, 1, 1, 1}))
	checkStructured(t, "column sums", must(linear.ColumnSums(2, 3)), 2,
		mat.NewDense(3, 6, []float64{1, 0, 0, 1, 0, 0, 0, 1, 0, 0, 1, 0, 0, 0, 1, 0, 0, 1}))
	checkStructured(t, "sums of one", must(linear.RowSums(2, 1)), 1, eye(2, 1))
}

func TestMapsOfMatricesKeepInsideViews(t *testing.T) {
	whole := mat.NewDense(2, 3, []float64{1, 2, 9, 3, 4, 9})
	view := whole.Slice(0, 2, 0, 2).(*mat.Dense)
	k := must(linear.Concatenate(must(linear.RowSums(2, 2)), must(linear.ColumnSums(2, 2)), must(linear.SelectEntries(2, 2, [][2]int{{1, 0}}))))
	y := k.Range.New()
	k.Apply(y, view)
	k.Adjoint(view, y)
	if !slices.Equal(y, []float64{3, 7, 4, 6, 3}) || !slices.Equal(whole.RawMatrix().Data, []float64{7, 9, 9, 14, 13, 9}) {
		t.Errorf("Kx = %v, and K*Kx is in %v", y, whole)
	}
	symmetric := mat.NewSymDense(3, slices.Repeat([]float64{9}, 9))
	must(linear.DiagonalOf(2)).Adjoint(symmetric.SliceSym(0, 2).(*mat.SymDense), []float64{1, 2})
	if !mat.Equal(symmetric, mat.NewSymDense(3, []float64{1, 0, 9, 0, 2, 9, 9, 9, 9})) {
		t.Errorf("the diagonal is in %v", symmetric)
	}
}

func TestBadSelectionsAreRefused(t *testing.T) {
	checkRefusals(t, map[string]error{
		"select: length 0":                errorOf(linear.Select[float64](0, nil)),
		"is not between 1 and":            errorOf(linear.Select[float64](math.MaxInt, nil)),
		"index 1 is 3":                    errorOf(linear.Select[float64](3, []int{0, 3})),
		"index 0 is -1":                   errorOf(linear.Select[float32](3, []int{-1})),
		"position 0 is (0, 3)":            errorOf(linear.SelectEntries(2, 3, [][2]int{{0, 3}})),
		"position 1 is (1, -1)":           errorOf(linear.SelectEntries(2, 3, [][2]int{{0, 0}, {1, -1}})),
		"entries: a matrix of -2 × -3":    errorOf(linear.SelectEntries(-2, -3, nil)),
		"diagonal of: a matrix of 0 × 0":  errorOf(linear.DiagonalOf(0)),
		"row sums: a matrix of 2 × 0":     errorOf(linear.RowSums(2, 0)),
		"column sums: a matrix of 65536 ": errorOf(linear.ColumnSums(1<<16, math.MaxInt)),
	})
}
