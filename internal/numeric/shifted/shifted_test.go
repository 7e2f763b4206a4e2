package shifted_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/numeric/matrix"
	"github.com/nehpe/nehpe/internal/numeric/maxnorm"
	"github.com/nehpe/nehpe/internal/numeric/shifted"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
)

type vec = []float64

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func gaussian(seed, n int) vec {
	random, x := rand.New(rand.NewPCG(uint64(seed), uint64(n))), make(vec, n)
	for i := range x {
		x[i] = random.NormFloat64()
	}
	return x
}

// banded returns a matrix of full rank with a few entries in each row.
func banded(seed, rows, cols int) *mat.Dense {
	a, values := mat.NewDense(rows, cols, nil), gaussian(seed, 2*rows)
	for i := range rows {
		a.Set(i, (i+1)%cols, values[2*i]/2)
		a.Set(i, (i+4)%cols, values[2*i+1]/2)
		a.Set(i, i%cols, 3)
	}
	return a
}

func gram(a mat.Matrix) *mat.Dense {
	var g mat.Dense
	g.Mul(a.T(), a)
	return &g
}

// plus returns A + c·B, where a nil B is I.
func plus(a mat.Matrix, c float64, b mat.Matrix) *mat.Dense {
	if n, _ := a.Dims(); b == nil {
		b = mat.NewDiagDense(n, slices.Repeat(vec{1}, n))
	}
	var sum mat.Dense
	sum.Scale(c, b)
	sum.Add(&sum, a)
	return &sum
}

func product(a mat.Matrix, x vec) vec {
	var y mat.VecDense
	y.MulVec(a, mat.NewVecDense(len(x), x))
	return y.RawVector().Data
}

// pseudoInverse is the twin of every solver.
func pseudoInverse(a mat.Matrix) *mat.Dense {
	n, _ := a.Dims()
	var svd mat.SVD
	var inverse mat.Dense
	svd.Factorize(a, mat.SVDFull)
	svd.SolveTo(&inverse, plus(mat.NewDense(n, n, nil), 1, nil), svd.Rank(1e-12))
	return &inverse
}

func requireClose(t *testing.T, what string, got, want vec, relative float64) {
	t.Helper()
	if miss, size := maxnorm.Distance(got, want), floats.Norm(want, 2); !(miss <= relative*size) {
		t.Errorf("%s: off by %g, in a vector of length %g", what, miss, size)
	}
}

func asSparse(a mat.Matrix) matrix.Map { return matrix.FromSparse(must(sparse.FromMatrix(a))) }

// A system is a solver beside the matrix M that it solves with.
type system struct {
	solver *shifted.Solver
	m      *mat.Dense
	k      mat.Matrix // if M = KᵀK
}

// semidefiniteSystems returns one for each factorization. Those of the wide K are singular.
func semidefiniteSystems() map[string]system {
	systems := map[string]system{}
	for shape, k := range map[string]*mat.Dense{"tall": banded(1, 14, 9), "wide": banded(2, 5, 9)} {
		m, stored := gram(k), matrix.FromDense(k)
		norm := mat.Norm(m, 1)
		systems["dense "+shape] = system{shifted.Symmetric(matrix.FromDense(m), norm), m, nil}
		systems["sparse "+shape] = system{shifted.Symmetric(asSparse(m), norm), m, nil}
		for storage, a := range map[string]matrix.Map{
			"dense": stored, "sparse": asSparse(k), "free": matrix.FromProducts(stored.Rows, stored.Cols, stored.Mul, stored.MulTrans),
		} {
			solver, _ := shifted.Normal(a, norm)
			systems[storage+" normal "+shape] = system{solver, m, k}
		}
	}
	twice := matrix.Scalar(9, 2)
	twice.Isometry = 4
	solver, _ := shifted.Normal(twice, 4)
	systems["isometry"] = system{solver, gram(twice.Sparse), twice.Sparse}
	return systems
}

func allSystems() map[string]system {
	systems, a := semidefiniteSystems(), banded(3, 9, 9)
	skew, symmetric := plus(a, -1, a.T()), gram(banded(4, 5, 9))
	for name, m := range map[string]*mat.Dense{"skew": skew, "symmetric": symmetric, "general": plus(skew, 1, symmetric)} {
		systems["monotone dense "+name] = system{shifted.Monotone(matrix.FromDense(m)), m, nil}
		systems["monotone sparse "+name] = system{shifted.Monotone(asSparse(m)), m, nil}
	}
	return systems
}

// The shifts repeat and return, so that a stale factor would show.
var shifts = vec{1, 1, 1e-4, 1e6, 1, 0.03}

func TestSolveMatchesItsTwin(t *testing.T) {
	for name, s := range allSystems() {
		for i, shift := range shifts {
			x := gaussian(i, 9)
			want := product(pseudoInverse(plus(s.m, shift, nil)), x)
			s.solver.Solve(x, shift)
			requireClose(t, fmt.Sprint(name, " at ", shift), x, want, 1e-14*(1+30/shift))
		}
	}
}

// slope returns the q and b of a prox.
func (s system) slope() (q, b vec) {
	if s.k == nil {
		return gaussian(7, 9), nil
	}
	rows, _ := s.k.Dims()
	b = gaussian(7, rows)
	return floats.ScaleTo(make(vec, 9), -1, product(s.k.T(), b)), b
}

func TestProxMatchesItsTwin(t *testing.T) {
	for name, s := range semidefiniteSystems() {
		q, b := s.slope()
		for i, shift := range shifts {
			x := gaussian(i, 9)
			right := floats.ScaleTo(make(vec, 9), shift, x)
			floats.Sub(right, q)
			s.solver.Prox(x, q, b, shift)
			requireClose(t, fmt.Sprint(name, " at ", shift), x, product(pseudoInverse(plus(s.m, shift, nil)), right), 1e-14*(1+30/shift))
		}
	}
}

// A shift below the rounding of a singular M is raised, and the prox still minimizes.
func TestProxWithAVanishingShift(t *testing.T) {
	for name, s := range semidefiniteSystems() {
		if s.k == nil || name == "free normal wide" {
			continue
		}
		q, b := s.slope()
		x := gaussian(1, 9)
		s.solver.Prox(x, q, b, 1e-30)
		requireClose(t, name, product(s.m, x), floats.ScaleTo(make(vec, 9), -1, q), 1e-12)
	}
}

func TestRangeMatchesItsTwin(t *testing.T) {
	for name, s := range semidefiniteSystems() {
		if name == "free normal wide" { // conjugate gradients cannot resolve so small a shift
			continue
		}
		d, x := gaussian(5, 9), make(vec, 9)
		inside := product(s.m, product(pseudoInverse(s.m), d))
		if outside := s.solver.PseudoSolve(x, d); !(math.Abs(outside-floats.Distance(d, inside, 2)) <= 1e-3) {
			t.Errorf("%s: %g of d is outside the range, want %g", name, outside, floats.Distance(d, inside, 2))
		}
		if outside := s.solver.PseudoSolve(x, inside); !(outside <= 1e-13) {
			t.Errorf("%s: %g of a vector in the range is outside it", name, outside)
		}
		requireClose(t, name+": solution", product(s.m, x), inside, 1e-13)
		s.solver.ProjectOnRange(d)
		requireClose(t, name+": projection", d, inside, 1e-4)
	}
}

func TestFailureGivesNaN(t *testing.T) {
	indefinite := mat.NewDense(2, 2, vec{1, 3, 3, 1})
	for name, c := range map[string]struct {
		solver *shifted.Solver
		shift  float64
	}{
		"dense indefinite":  {shifted.Symmetric(matrix.FromDense(indefinite), 4), 1},
		"sparse indefinite": {shifted.Symmetric(asSparse(indefinite), 4), 1},
		"singular LU":       {shifted.Monotone(matrix.FromDense(mat.NewDense(2, 2, vec{0, 1, 0, 1}))), 0},
		"negative shift":    {shifted.Symmetric(matrix.Scalar(2, 3), 3), -1},
		"NaN shift":         {shifted.Symmetric(matrix.Scalar(2, 3), 3), math.NaN()},
	} {
		x := vec{1, 1}
		if c.solver.Solve(x, c.shift); !math.IsNaN(x[0]) || !math.IsNaN(x[1]) {
			t.Errorf("%s: got %v", name, x)
		}
	}
}

func TestAFactorIsKeptUntilTheShiftChanges(t *testing.T) {
	m := mat.NewDense(1, 1, vec{1})
	solver := shifted.Symmetric(matrix.FromDense(m), 0)
	clone, x := solver.Clone(), vec{1}
	solver.Solve(x, 3)
	m.Set(0, 0, 15) // which only a new factorization can see
	clone.Solve(x, 1)
	if solver.Solve(x, 3); x[0] != 1.0/4/16/4 {
		t.Errorf("got %v", x)
	}
}

func TestSolvingAndRefactoringAllocateNothing(t *testing.T) {
	for name, s := range allSystems() {
		x, shift := gaussian(1, 9), 1.0
		if n := testing.AllocsPerRun(3, func() {
			shift *= 2
			s.solver.Solve(x, shift)
		}); n != 0 {
			t.Errorf("%s: %v allocations", name, n)
		}
	}
}

func TestPenalizedMatchesItsTwin(t *testing.T) {
	for _, n := range []int{12, shifted.SmallDense + 6} { // factored dense, and sparse
		q, singular := gram(banded(1, n/3, n)), gram(banded(2, n/2, n))
		for name, c := range map[string]struct{ k, p mat.Matrix }{
			"definite":        {banded(3, n+2, n), singular},
			"P is I":          {banded(3, n/4, n), nil},
			"singular":        {banded(3, n/4, n), singular},
			"a free variable": {mat.NewDense(1, n, nil), mat.NewDense(n, n, nil)},
		} {
			var p mat.Matrix
			if c.p != nil {
				p = asSparse(c.p).Sparse
			}
			solver := must(shifted.NewPenalized(asSparse(q).Sparse, asSparse(c.k).Sparse, p))
			for i, w := range [][2]float64{{1, 1}, {1, 1}, {30, 1}, {30, 0.5}} {
				what, m := fmt.Sprint(name, " of order ", n, " at ", w), plus(plus(q, w[0], gram(c.k)), w[1], c.p)
				x, right := gaussian(i, n), product(m, gaussian(9, n))
				if err := solver.Solve(x, right, w[0], w[1], 0x1p-53); err != nil {
					t.Fatalf("%s: %v", what, err)
				}
				requireClose(t, what, product(m, x), right, 1e-13)
				if name == "definite" || name == "P is I" {
					requireClose(t, what, x, gaussian(9, n), 1e-12)
				} else if free := gaussian(i, n)[n-1]; x[n-1] != free {
					t.Errorf("%s: a variable in no term moves from %v to %v", what, free, x[n-1])
				}
			}
			x, right, penalty := make(vec, n), product(q, gaussian(9, n)), 1.0
			if allocations := testing.AllocsPerRun(3, func() {
				penalty++
				must(0, solver.Solve(x, right, penalty, 1, 0x1p-53))
			}); allocations != 0 {
				t.Errorf("%s of order %d: %v allocations", name, n, allocations)
			}
		}
	}
}

// Between 0 and the ridge lie eigenvalues that refinement alone would take too long over.
func TestPenalizedSolvesWithEigenvaluesOfEverySize(t *testing.T) {
	const n = 20
	var qr mat.QR
	var k mat.Dense
	qr.Factorize(mat.NewDense(n, n, gaussian(1, n*n)))
	qr.QTo(&k)
	k.Apply(func(i, _ int, v float64) float64 { return v * math.Pow(10, -float64(i)/2) }, &k)
	solver, m := must(shifted.NewPenalized(mat.NewDense(n, n, nil), &k, nil)), gram(&k)
	right, first, second := product(m, gaussian(2, n)), make(vec, n), make(vec, n)
	for _, x := range []vec{first, second} {
		if err := solver.Solve(x, right, 1, 0, 0x1p-53); err != nil {
			t.Fatal(err)
		}
	}
	requireClose(t, "the product", product(m, first), right, 1e-11) // the residual that Solve promises
	if !slices.Equal(first, second) {
		t.Error("the second solve depends on the first")
	}
}

func TestPenalizedRefuses(t *testing.T) {
	for _, n := range []int{12, shifted.SmallDense + 6} {
		zero, k := matrix.Scalar(n, 0).Sparse, asSparse(banded(1, n/2, n)).Sparse
		err := must(shifted.NewPenalized(zero, k, nil)).Solve(make(vec, n), gaussian(1, n), 1, 0, 0x1p-53)
		if !errors.Is(err, shifted.ErrNoSolution) {
			t.Errorf("order %d, with no solution: got %v", n, err)
		}
		if _, err := shifted.NewPenalized(k, k, nil); err == nil {
			t.Errorf("order %d: a Hessian that is not square is accepted", n)
		}
	}
}
