package linear_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"golang.org/x/exp/constraints"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/boxed"
	"github.com/nehpe/nehpe/internal/laws"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func errorOf[T any](_ T, err error) error { return err }

func normals(seed uint64, n int) []float64 {
	random, x := rand.New(rand.NewPCG(seed, 0)), make([]float64, n)
	for i := range x {
		x[i] = random.NormFloat64()
	}
	return x
}

func gaussian(seed uint64, rows, cols int) *mat.Dense {
	return mat.NewDense(rows, cols, normals(seed, rows*cols))
}

func vector[V any](s space.Space[V], coordinates []float64) V {
	x := s.New()
	s.SetCoordinates(x, coordinates)
	return x
}

func poisoned[V any](s space.Space[V]) V {
	return vector(s, slices.Repeat([]float64{math.NaN()}, s.Dim()))
}

func isProduct[V any](s space.Space[V], got V, m mat.Matrix, x []float64) bool {
	var want mat.VecDense
	want.MulVec(m, mat.NewVecDense(len(x), x))
	coordinates := make([]float64, s.Dim())
	s.Coordinates(coordinates, got)
	return floats.EqualApprox(coordinates, want.RawVector().Data, 256*s.Roundoff())
}

func spectralNorm(m mat.Matrix) float64 {
	var svd mat.SVD
	svd.Factorize(m, mat.SVDNone)
	return svd.Values(nil)[0]
}

func times(a, b mat.Matrix) *mat.Dense {
	var m mat.Dense
	m.Mul(a, b)
	return &m
}

func eye(n int, a float64) mat.Matrix { return mat.NewDiagDense(n, slices.Repeat([]float64{a}, n)) }

// opaque returns k with nothing known of it.
func opaque[V, W any](k linear.Map[V, W]) linear.Map[V, W] {
	return linear.Map[V, W]{Domain: k.Domain, Range: k.Range, Apply: k.Apply, Adjoint: k.Adjoint}
}

// checkMap tests k and its adjoint, with all that they claim, against a matrix.
func checkMap[V, W any](t *testing.T, name string, k linear.Map[V, W], want mat.Matrix) {
	t.Helper()
	t.Run(name, func(t *testing.T) {
		checkAction(t, k, want)
		checkClaims(t, k, want)
		checkAction(t, linear.Adjoint(k), want.T())
		checkClaims(t, linear.Adjoint(k), want.T())
		if err := laws.Map(boxed.Map(k), 1); err != nil {
			t.Error(err)
		}
	})
}

func checkAction[V, W any](t *testing.T, k linear.Map[V, W], want mat.Matrix) {
	t.Helper()
	cx, cy := normals(1, k.Domain.Dim()), normals(2, k.Range.Dim())
	x, y, kx, ky := vector(k.Domain, cx), vector(k.Range, cy), poisoned(k.Range), poisoned(k.Domain)
	passes := []func(){func() { k.Apply(kx, x); k.Adjoint(ky, y) }}
	if k.Both != nil {
		passes = append(passes, func() { k.Both(kx, x, ky, y) })
	}
	for i, pass := range passes {
		kx, ky = poisoned(k.Range), poisoned(k.Domain)
		pass()
		if !isProduct(k.Range, kx, want, cx) || !isProduct(k.Domain, ky, want.T(), cy) {
			t.Errorf("pass %d: Kx = %v and K*y = %v are not the matrix's products", i, kx, ky)
		}
		if left, right := k.Range.Dot(kx, y), k.Domain.Dot(x, ky); !(math.Abs(left-right) <= 1e3*k.Range.Roundoff()) {
			t.Errorf("pass %d: ⟨Kx, y⟩ = %v, ⟨x, K*y⟩ = %v", i, left, right)
		}
		if n := testing.AllocsPerRun(3, pass); n != 0 {
			t.Errorf("pass %d: %v allocations", i, n)
		}
	}
}

func checkClaims[V, W any](t *testing.T, k linear.Map[V, W], want mat.Matrix) {
	t.Helper()
	tolerance := 256 * k.Range.Roundoff()
	for _, m := range []mat.Matrix{k.Matrix, must(linear.Materialize(k)), must(linear.Materialize(opaque(k)))} {
		if m != nil && !mat.EqualApprox(m, want, tolerance) {
			t.Errorf("the matrix is\n%v, want\n%v", mat.Formatted(m), mat.Formatted(want))
		}
	}
	norm := spectralNorm(want)
	if got := must(linear.Norm(k)); !(got >= norm*(1-1e-15)) || k.Bound > 0 && !(k.Bound >= norm*(1-1e-15)) || k.IsZero && norm != 0 {
		t.Errorf("Norm %v, Bound %v, IsZero %v, but ‖K‖ = %v", got, k.Bound, k.IsZero, norm)
	}
	if got := must(linear.Norm(opaque(k))); !(got >= norm) || !(got <= norm*(1+tolerance)) {
		t.Errorf("the estimate is %v, want %v rounded up", got, norm)
	}
	if k.Gram > 0 && !mat.EqualApprox(times(want.T(), want), eye(k.Domain.Dim(), k.Gram), tolerance) {
		t.Errorf("Gram %v is false", k.Gram)
	}
	if k.GramSolve != nil {
		const shift = 0.7
		system, x := times(want.T(), want), normals(3, k.Domain.Dim())
		system.Add(system, eye(len(x), shift))
		if err := system.Inverse(system); err != nil {
			t.Fatal(err)
		}
		apart, inPlace := poisoned(k.Domain), vector(k.Domain, x)
		k.GramSolve(apart, shift, inPlace)
		if k.GramSolve(inPlace, shift, inPlace); !isProduct(k.Domain, apart, system, x) || !isProduct(k.Domain, inPlace, system, x) {
			t.Errorf("GramSolve gives %v, and in place %v", apart, inPlace)
		}
	}
}

func testMaps[F constraints.Float](t *testing.T) {
	r3 := space.Real[F](3)
	a, b := gaussian(3, 4, 3), mat.NewDense(4, 3, []float64{1, 0, 2, 0, 0, 0, 0, -3, 0, 4, 5, 0})
	dense, sparse := must(linear.Dense[F](a)), must(linear.Sparse[F](b))
	diagonal, d := must(linear.Diagonal([]F{2, -5, 0})), mat.NewDiagDense(3, []float64{2, -5, 0})
	view := gaussian(4, 9, 9).Slice(1, 6, 2, 5)
	selection := mat.NewDense(2, 3, []float64{0, 0, -2, 2, 0, 0})
	checkMap(t, "identity", linear.Identity(r3), eye(3, 1))
	checkMap(t, "zero", linear.Zero(r3, space.Vectors(2)), mat.NewDense(2, 3, nil))
	checkMap(t, "dense", dense, a)
	checkMap(t, "dense view", must(linear.Dense[F](view)), view)
	checkMap(t, "dense transpose", must(linear.Dense[F](a.T())), a.T())
	checkMap(t, "dense selection", must(linear.Dense[F](selection)), selection)
	checkMap(t, "sparse", sparse, b)
	checkMap(t, "sparse transpose", must(linear.Sparse[F](sparse.Matrix.T())), b.T())
	checkMap(t, "diagonal", diagonal, d)
	checkMap(t, "signs", must(linear.Diagonal([]F{3, -3})), mat.NewDiagDense(2, []float64{3, -3}))
	checkMap(t, "difference", must(linear.Difference[F](3)), mat.NewDense(2, 3, []float64{-1, 1, 0, 0, -1, 1}))
	for _, size := range [][2]int{{1, 1}, {1, 4}, {4, 1}, {3, 4}} {
		checkMap(t, "image", must(linear.Difference2D[F](size[0], size[1])), imageGradient(size[0], size[1]))
	}
	checkMap(t, "functions", must(linear.FromFunctions(r3, dense.Range, dense.Apply, dense.Adjoint)), a)

	maps := []linear.Map[[]F, []F]{dense, sparse, opaque(dense), linear.Zero(r3, dense.Range)}
	matrices := []mat.Matrix{a, b, a, mat.NewDense(4, 3, nil)}
	for i, first := range maps {
		checkMap(t, "scale", must(linear.Scale(-2, first)), times(matrices[i], eye(3, -2)))
		checkMap(t, "compose", must(linear.Compose(first, diagonal)), times(matrices[i], d))
		for j, second := range maps {
			var sum, stack mat.Dense
			sum.Add(matrices[i], matrices[j])
			stack.Stack(matrices[i], matrices[j])
			checkMap(t, "sum", must(linear.Sum(first, second)), &sum)
			checkMap(t, "stack", must(linear.Stack(first, second)), &stack)
			checkMap(t, "block stack", must(linear.BlockStack(first, diagonal, second)), stacked(matrices[i], d, matrices[j]))
			checkMap(t, "concatenate", must(linear.Concatenate(first, diagonal, second)), stacked(matrices[i], d, matrices[j]))
			checkMap(t, "gram", must(linear.Compose(linear.Adjoint(first), second)), times(matrices[i].T(), matrices[j]))
		}
	}
}

func TestMaps(t *testing.T) {
	t.Run("float64", testMaps[float64])
	t.Run("float32", testMaps[float32])
}

func imageGradient(rows, cols int) *mat.Dense {
	m := mat.NewDense(2*rows*cols, rows*cols, nil)
	for i := range rows {
		for j := range cols {
			p := i*cols + j
			if i+1 < rows {
				m.Set(2*p, p, -1)
				m.Set(2*p, p+cols, 1)
			}
			if j+1 < cols {
				m.Set(2*p+1, p, -1)
				m.Set(2*p+1, p+1, 1)
			}
		}
	}
	return m
}

func TestKnowledgeIsCarried(t *testing.T) {
	identity := linear.Identity(space.Real[float64](2))
	double := must(linear.Scale(-2, identity))
	stack := must(linear.Stack(identity, double))
	selection := must(linear.Dense[float64](mat.NewDense(1, 2, []float64{0, 3})))
	composed := must(linear.Compose(selection, double))
	got := []float64{
		double.Gram, double.CoGram, double.Bound, stack.Gram, stack.CoGram, linear.Adjoint(stack).CoGram,
		composed.Gram, composed.CoGram, composed.Bound, must(linear.Sum(identity, double)).Bound,
	}
	if want := []float64{4, 4, 2, 5, 0, 5, 0, 36, 6, 3}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	if stack.Matrix == nil || selection.Both == nil || !must(linear.Scale(0, identity)).IsZero ||
		!must(linear.Dense[float64](mat.NewDense(2, 2, nil))).IsZero {
		t.Error("a matrix, Both or IsZero is missing")
	}
}

func TestMaterializeChoosesStorage(t *testing.T) {
	if m, ok := must(linear.Materialize(opaque(must(linear.Difference[float64](20))))).(*linear.SparseMatrix); !ok {
		t.Errorf("differences are not sparse: %v", m)
	}
	if m, ok := must(linear.Materialize(linear.Adjoint(must(linear.Dense[float64](gaussian(1, 3, 2)))))).(*mat.Dense); !ok {
		t.Errorf("a transposed dense matrix is not dense: %v", m)
	}
}

func TestSecondDifferencesHaveASparseMatrix(t *testing.T) {
	k := must(linear.Compose(must(linear.Difference[float64](3)), must(linear.Difference[float64](4))))
	if _, ok := k.Matrix.(*linear.SparseMatrix); !ok {
		t.Errorf("the Matrix is a %T", k.Matrix)
	}
	checkMap(t, "second differences", k, mat.NewDense(2, 4, []float64{1, -2, 1, 0, 0, 1, -2, 1}))
}

func TestEmptyMaps(t *testing.T) {
	noRows := must(linear.Sparse[float64](must(linear.NewSparseMatrix(0, 2, nil))))
	for _, k := range []linear.Map[[]float64, []float64]{
		noRows, opaque(noRows), must(linear.Difference[float64](1)), must(linear.Sparse[float64](new(linear.SparseMatrix))),
		must(linear.Select[float64](2, nil)), must(linear.Concatenate(noRows, noRows)),
	} {
		x := poisoned(k.Domain)
		k.Adjoint(x, nil)
		rows, _ := must(linear.Materialize(k)).Dims()
		if norm := must(linear.Norm(k)); norm != 0 || rows != 0 || space.Norm(k.Domain, x) != 0 {
			t.Errorf("norm %v, %d rows, K*0 = %v", norm, rows, x)
		}
	}
}

func TestCompressedRows(t *testing.T) {
	m := must(linear.NewCompressedRows(3, 2, []int{0, 3, 3, 4}, []int{1, 0, 1, 0}, []float64{1, 2, 3, 4}))
	if want := mat.NewDense(3, 2, []float64{2, 4, 0, 0, 4, 0}); !mat.Equal(m, want) {
		t.Errorf("got\n%v", mat.Formatted(m))
	}
}

func TestRefusals(t *testing.T) {
	r2 := space.Real[float64](2)
	two, three := linear.Identity(r2), linear.Identity(space.Real[float64](3))
	weighted := linear.Identity(must(space.Weighted[float64]([]float64{1, 4})))
	wide := must(linear.Dense[float64](gaussian(1, 2, 3)))
	negative, misfit, noAdjoint, broken := two, two, two, opaque(two)
	negative.Bound, misfit.Matrix, noAdjoint.Adjoint = -1, three.Matrix, nil
	broken.Adjoint = func(dst, _ []float64) { dst[0] = math.NaN() }
	shear := func(dst, x []float64) { dst[0], dst[1] = x[0]+x[1], x[1] }
	accumulate := func(dst, x []float64) { floats.Add(dst, x) }
	checkRefusals(t, map[string]error{
		"no Domain":              linear.Identity[[]float64](nil).Check(),
		"no Apply":               linear.Adjoint(noAdjoint).Check(),
		"no Adjoint":             errorOf(linear.Norm(noAdjoint)),
		"Bound -1":               errorOf(linear.Stack(two, negative)),
		"is 3 × 3, want 2 × 2":   errorOf(linear.Materialize(misfit)),
		"factor is NaN":          errorOf(linear.Scale(math.NaN(), two)),
		"sum: domains":           errorOf(linear.Sum(two, three)),
		"sum: ranges":            errorOf(linear.Sum(wide, three)),
		"stack: domains":         errorOf(linear.Stack(two, three)),
		"inner products differ":  errorOf(linear.Compose(two, weighted)),
		"no matrix":              errorOf(linear.Dense[float64]((*mat.Dense)(nil))),
		"no matrix is given":     errorOf(linear.Sparse[float64](nil)),
		"is empty":               errorOf(linear.Dense[float64](new(mat.Dense))),
		"(0, 1) is NaN":          errorOf(linear.Dense[float64](mat.NewDense(1, 2, []float64{1, math.NaN()}))),
		"(0, 0) is +Inf":         errorOf(linear.Sparse[float64](mat.NewDense(1, 1, []float64{math.Inf(1)}))),
		"entry 0 is NaN":         errorOf(linear.Diagonal([]float64{math.NaN()})),
		"length 0":               errorOf(linear.Difference[float64](0)),
		"image of 2 × 0":         errorOf(linear.Difference2D[float64](2, 0)),
		"not adjoint":            errorOf(linear.FromFunctions(r2, r2, shear, shear)),
		"must overwrite":         errorOf(linear.FromFunctions(r2, r2, accumulate, accumulate)),
		"linear: sparse matrix:": errorOf(linear.NewSparseMatrix(1, 1, []linear.Entry{{Row: 1}})),
		"1 row starts":           errorOf(linear.NewCompressedRows(1, 1, []int{0}, nil, nil)),
		"row 0 runs from 0 to 5": errorOf(linear.NewCompressedRows(2, 1, []int{0, 5, 1}, []int{0}, []float64{1})),
		"NaN on a basis vector":  errorOf(linear.Materialize(broken)),
		"NaN or infinite":        errorOf(linear.Norm(broken)),
		"too large":              errorOf(linear.Materialize(opaque(linear.Identity(space.Real[float64](40000))))),
	})
}

// checkRefusals tests that each error has its key in it.
func checkRefusals(t *testing.T, refusals map[string]error) {
	t.Helper()
	for want, err := range refusals {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
