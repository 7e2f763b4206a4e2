package sparse

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func randomVector(rng *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = rng.NormFloat64()
	}
	return x
}

func TestMatrixAgreesWithDense(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 100 {
		rows, cols := 1+rng.IntN(9), 1+rng.IntN(9)
		want := mat.NewDense(rows, cols, nil)
		var entries []Entry
		for range rng.IntN(2 * rows * cols) {
			e := Entry{rng.IntN(rows), rng.IntN(cols), rng.NormFloat64()}
			want.Set(e.Row, e.Col, want.At(e.Row, e.Col)+e.Value)
			entries = append(entries, e)
		}
		m := must(FromEntries(rows, cols, entries))
		if !mat.Equal(m, want) || !mat.Equal(m.Transpose(), want.T()) {
			t.Fatalf("got %v, want %v", mat.Formatted(m), mat.Formatted(want))
		}
		x, y := randomVector(rng, cols), randomVector(rng, rows)
		mx, my := slices.Repeat([]float64{math.NaN()}, rows), slices.Repeat([]float64{math.NaN()}, cols)
		m.MulVec(mx, x)
		m.MulVecTrans(my, y)
		var wantX, wantY mat.VecDense
		wantX.MulVec(want, mat.NewVecDense(cols, x))
		wantY.MulVec(want.T(), mat.NewVecDense(rows, y))
		if !floats.EqualApprox(mx, wantX.RawVector().Data, 1e-13) || !floats.EqualApprox(my, wantY.RawVector().Data, 1e-13) {
			t.Fatalf("products %v, %v, want %v, %v", mx, my, wantX, wantY)
		}
	}
}

func TestFromMatrix(t *testing.T) {
	data := []float64{1, 2, 0, 0, 4, 5, 7, 0, 9}
	own := must(FromEntries(2, 3, []Entry{{0, 2, 1}, {1, 0, 2}}))
	for _, a := range []mat.Matrix{
		own, own.T(), mat.NewDense(3, 3, data), mat.NewDense(3, 3, data).Slice(0, 2, 1, 3).T(),
		mat.NewSymDense(3, data), mat.NewTriDense(3, mat.Lower, data), mat.NewDiagDense(9, data),
		mat.NewBandDense(3, 3, 1, 1, data), mat.NewSymBandDense(3, 2, data), mat.NewVecDense(9, data),
	} {
		if got := must(FromMatrix(a)); !mat.Equal(got, a) {
			t.Errorf("%T: got\n%v\nwant\n%v", a, mat.Formatted(got), mat.Formatted(a))
		}
	}
}

func TestBadMatrices(t *testing.T) {
	errorOf := func(_ any, err error) error { return err }
	for want, err := range map[string]error{
		"negative":            errorOf(FromEntries(-1, 2, nil)),
		"at (2, 0), outside":  errorOf(FromEntries(2, 2, []Entry{{2, 0, 1}})),
		"at (0, -1), outside": errorOf(FromEntries(2, 2, []Entry{{0, -1, 1}})),
		"no matrix":           errorOf(FromMatrix(nil)),
		"(1, 0) is NaN":       must(FromEntries(2, 2, []Entry{{1, 0, math.NaN()}})).CheckFinite(),
		"not square":          errorOf(NewLDL(must(FromEntries(2, 3, nil)), 0)),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestUpperTriangleStoresItsWholeDiagonal(t *testing.T) {
	p := must(FromEntries(2, 2, []Entry{{0, 1, 2}, {1, 0, 2}, {1, 1, 3}}))
	upper := UpperTriangle(p, must(FromEntries(2, 1, []Entry{{0, 0, 4}})))
	if !slices.Equal(upper.Start, []int{0, 3, 4, 5}) || !slices.Equal(upper.Index, []int32{0, 1, 2, 1, 2}) || !slices.Equal(upper.Value, []float64{0, 2, 4, 3, 0}) {
		t.Errorf("got %+v", upper)
	}
}

func TestBothProductsInOnePass(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 7))
	for range 50 {
		rows, cols := 1+rng.IntN(9), 1+rng.IntN(9)
		var entries []Entry
		for range rng.IntN(rows * cols) {
			entries = append(entries, Entry{rng.IntN(rows), rng.IntN(cols), rng.NormFloat64()})
		}
		m, x, y, sums := must(FromEntries(rows, cols, entries)), randomVector(rng, cols), randomVector(rng, rows), randomVector(rng, cols)
		product, wantProduct, wantSums := make([]float64, rows), make([]float64, rows), slices.Clone(sums)
		for _, e := range entries {
			wantProduct[e.Row] += e.Value * x[e.Col]
			wantSums[e.Col] += e.Value * y[e.Row]
		}
		if m.MulVecAndAddTrans(product, x, sums, y); !floats.EqualApprox(product, wantProduct, 1e-13) || !floats.EqualApprox(sums, wantSums, 1e-13) {
			t.Fatalf("got %v and %v, want %v and %v", product, sums, wantProduct, wantSums)
		}
	}
}

// Every 3 × 3 matrix whose entries are absent, 1 or 2.
func TestIsSymmetric(t *testing.T) {
	for code := range 19683 {
		var entries []Entry
		for k, rest := 0, code; k < 9; k, rest = k+1, rest/3 {
			if rest%3 > 0 {
				entries = append(entries, Entry{k / 3, k % 3, float64(rest % 3)})
			}
		}
		if m := must(FromEntries(3, 3, entries)); m.IsSymmetric() != mat.Equal(m, m.T()) {
			t.Fatalf("%v: got %v", entries, m.IsSymmetric())
		}
	}
}
